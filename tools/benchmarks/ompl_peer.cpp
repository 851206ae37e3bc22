#include <fcl/narrowphase/collision.h>
#include <ompl/base/goals/GoalStates.h>
#include <ompl/base/spaces/SE3StateSpace.h>
#include <ompl/geometric/SimpleSetup.h>
#include <ompl/geometric/planners/rrt/RRTConnect.h>

#include "fcl_tree.h"

extern "C" {
#include "system/system.h"
}

namespace ob = ompl::base;

namespace
{

using rigid_state = ob::ScopedState<ob::SE3StateSpace>;

// A state is the place of the part's middle, and its turn about that.
fcl::Transform3d placement(const ob::State *state, vec3d middle)
{
    const auto *rigid = state->as<ob::SE3StateSpace::StateType>();
    const auto &turn = rigid->rotation();
    return fcl::Transform3d(Eigen::Translation3d(rigid->getX(), rigid->getY(), rigid->getZ()) *
                            Eigen::Quaterniond(turn.w, turn.x, turn.y, turn.z) *
                            Eigen::Translation3d(-middle.x, -middle.y, -middle.z));
}

rigid_state state_at(const ob::StateSpacePtr &space, vec3d place)
{
    rigid_state state(space);
    state->setXYZ(place.x, place.y, place.z);
    state->rotation().setIdentity();
    return state;
}

// Turns are weighed by the part's radius, so that the resolution is a length on its surface.
ob::StateSpacePtr space_within(box3d room, double radius, double resolution)
{
    auto space = std::make_shared<ob::SE3StateSpace>();
    ob::RealVectorBounds bounds(3);
    for (int axis = 0; axis < 3; axis++) {
        bounds.setLow(axis, vec_at(room.min, axis));
        bounds.setHigh(axis, vec_at(room.max, axis));
    }
    space->setBounds(bounds);
    space->setSubspaceWeight(1, 2 * radius);
    space->getSubspace(0)->setLongestValidSegmentFraction(resolution /
                                                          space->getSubspace(0)->getMaximumExtent());
    space->getSubspace(1)->setLongestValidSegmentFraction(resolution / (2 * radius) /
                                                          space->getSubspace(1)->getMaximumExtent());
    return space;
}

} // namespace

double ompl_peer_run(const cad_assembly *assembly, double seconds, double resolution, unsigned seed)
{
    ompl::msg::noOutputHandler();
    ompl::RNG::setSeed(seed);
    double start = clock_seconds();
    fcl::CollisionObjectd housing(tree_of(part_shape(assembly, 0)->mesh));
    fcl::CollisionObjectd part(tree_of(part_shape(assembly, 1)->mesh));
    vec3d middle = box_centre(assembly->parts.items[1].box);
    double radius = box_radius(assembly->parts.items[1].box);
    box3d room = box_grown(assembly->box, radius + 1);
    ob::StateSpacePtr space = space_within(room, radius, resolution);
    ompl::geometric::SimpleSetup problem(space);
    problem.setStateValidityChecker([&](const ob::State *state) {
        fcl::CollisionResultd result;
        part.setTransform(placement(state, middle));
        return fcl::collide(&housing, &part, fcl::CollisionRequestd(), result) == 0;
    });
    auto goals = std::make_shared<ob::GoalStates>(problem.getSpaceInformation());
    for (int side = 0; side < 6; side++) {
        vec3d wall = side < 3 ? room.max : room.min;
        goals->addState(state_at(space, vec_add_scaled(middle, vec_axis(side % 3),
                                                       vec_at(vec_sub(wall, middle), side % 3) * 0.9999)));
    }

    problem.setStartState(state_at(space, middle));
    problem.setGoal(goals);
    auto planner = std::make_shared<ompl::geometric::RRTConnect>(problem.getSpaceInformation());
    planner->setRange(radius / 4);
    problem.setPlanner(planner);
    return problem.solve(seconds) == ob::PlannerStatus::EXACT_SOLUTION ? clock_seconds() - start : INFINITY;
}
