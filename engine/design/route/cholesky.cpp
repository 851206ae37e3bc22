// Eigen would otherwise choose the size of its blocks, and so the order of its sums, by the processor's
// caches.
#define EIGEN_NO_CPUID

#include <Eigen/Cholesky>

extern "C" {
#include "design/route/cholesky.h"
}

bool route_solve_damped(const double *matrix, const double *right_side, int size, double damping,
                        double *out_solution)
{
    // Eigen reads by columns, so the lower triangle arrives as the upper one.
    Eigen::MatrixXd sum = Eigen::Map<const Eigen::MatrixXd>(matrix, size, size).transpose();
    sum.diagonal().array() += damping;
    const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> factors(sum);
    if (factors.info() != Eigen::Success) {
        return false;
    }
    const Eigen::VectorXd solution = factors.solve(Eigen::Map<const Eigen::VectorXd>(right_side, size));
    std::copy(solution.begin(), solution.end(), out_solution);
    return true;
}
