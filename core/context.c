#include "config.h"

#include "core/context.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

double vmin_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double vmin_seconds(const vmin_context *context)
{
    return vmin_clock() - context->started;
}

void vmin_context_init(vmin_context *context)
{
    context->alarm = (vmin_alarm){0};
    context->team = (vmin_team){0};
    context->granted = context->unasked = 0;
    context->started = vmin_clock();
    context->threads = 1;
    context->message[0] = '\0';
    context->note_count = 0;
}

vmin_error vmin_fail(vmin_context *context, vmin_error error, const char *format, ...)
{
    char text[VMIN_MESSAGE_SIZE]; /* the old message may be among the arguments */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(context->message, text, strlen(text) + 1);
    return error;
}

void vmin_note(vmin_context *context, const char *format, ...)
{
    if (context->note_count == VMIN_MOST_NOTES) return;
    char *note = context->notes[context->note_count];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, VMIN_NOTE_SIZE, format, arguments);
    va_end(arguments);
    for (int k = 0; k < context->note_count; k++)
        if (strcmp(context->notes[k], note) == 0) return;
    context->note_count++;
}
