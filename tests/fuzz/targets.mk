# For tests/fuzz/run. The library is an archive, so a target links only the parts that it uses.
build = tests/fuzz/build
CLANG ?= clang
lua_flags := $(shell pkg-config --cflags lua5.4)
lua_library := $(shell pkg-config --libs lua5.4)
flags = -std=c99 -gline-tables-only -O1 -I. $(lua_flags) \
  -fsanitize=address,undefined -fno-sanitize-recover=all
sources := $(shell find core linesearch problems lua -name '*.c' ! -path 'lua/command/*')
command = $(patsubst %.c,$(build)/%.o,$(wildcard lua/command/*.c))
objects = $(sources:%.c=$(build)/%.o)

# A tree that clang has built with these sanitizers can lend its own, though without coverage.
library = $(build)/library.a

$(build)/%.fuzzer: $(build)/tests/fuzz/%.o $(build)/tests/fuzz/fuzz.o $(command) $(library)
	$(CLANG) $(flags) $(LDFLAGS) -fsanitize=fuzzer -o $@ $^ $(lua_library) -lm -ldl

# libFuzzer has the main.
$(build)/lua/command/main.o: flags += -Dmain=unused_main

$(build)/library.a: $(objects)
	rm -f $@
	$(AR) qcs $@ $^

$(build)/%.o: %.c
	mkdir -p $(@D)
	$(CLANG) $(flags) -fsanitize=fuzzer-no-link -MMD -MP -c -o $@ $<

.SECONDARY:
-include $(objects:.o=.d) $(wildcard $(build)/tests/fuzz/*.d) $(command:.o=.d)
