// Fits a decay from C++, with a lambda that captures and may throw.
//   c++ decay.cpp $(pkg-config --cflags --libs vmin)
#include <cmath>
#include <cstdio>
#include <exception>
#include <memory>
#include <stdexcept>
#include <vector>
#include <vmin.h>

// An exception must not pass through the library: it is caught, and thrown again outside.
template <class Residuals>
std::vector<double> fit(const std::vector<double> &start, size_t count, Residuals residuals)
{
    struct Closure {
        Residuals &call;
        std::exception_ptr thrown;
    } closure{residuals, nullptr};
    auto callback = [](void *data, size_t, const double *x, double *r) {
        auto &own = *static_cast<Closure *>(data);
        try {
            own.call(x, r);
        } catch (...) {
            own.thrown = std::current_exception();
        }
        return own.thrown ? 1 : 0;
    };

    std::unique_ptr<vmin_run, decltype(&vmin_run_free)> run(
        vmin_run_new(start.size(), start.data()), vmin_run_free);
    vmin_run_set_residuals(run.get(), count, callback, &closure);
    const vmin_outcome *outcome = vmin_run_minimize(run.get());
    if (closure.thrown) std::rethrow_exception(closure.thrown);
    if (!outcome) throw std::runtime_error(vmin_run_error_message(run.get()));
    if (!outcome->converged) throw std::runtime_error(outcome->message);
    return {outcome->x, outcome->x + outcome->size};
}

int main()
{
    std::vector<double> counts{80, 40, 20, 10, 5};
    auto misfit = [&](const double *p, double *r) {
        for (size_t t = 0; t < 5; t++) r[t] = p[0] * std::exp(-p[1] * double(t)) - counts.at(t);
    };
    const auto p = fit({50, 1}, 5, misfit);
    std::printf("amplitude %.5f, half-life %.5f\n", p[0], std::log(2) / p[1]);

    counts.clear();
    try {
        fit({50, 1}, 5, misfit);
    } catch (const std::out_of_range &) {
        std::puts("the exception came back");
    }
}
