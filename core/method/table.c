#include "core/method/method.h"

const vmin_method *vmin_method_at(int index)
{
    static const vmin_method *const methods[] = {
        &vmin_newton,    &vmin_fixed, &vmin_steepest,     &vmin_newton,
        &vmin_conjugate, &vmin_lbfgs, &vmin_gauss_newton, NULL};
    return methods[index];
}
