#include <fcl/narrowphase/collision.h>
#include <ompl/base/goals/GoalStates.h>
#include <ompl/base/spaces/SE3StateSpace.h>
#include <ompl/geometric/SimpleSetup.h>
#include <ompl/geometric/planners/kpiece/KPIECE1.h>
#include <ompl/geometric/planners/rrt/BiTRRT.h>
#include <ompl/geometric/planners/rrt/RRTConnect.h>

#include "fcl_tree.h"

extern "C" {
#include "system/system.h"
}

namespace ob = ompl::base;
namespace og = ompl::geometric;

namespace
{

// A tree grows by at most this share of the part's radius at a time.
constexpr double RANGE_SHARE = 0.25;

using rigid_state = ob::ScopedState<ob::SE3StateSpace>;

// A state is the place of the part's middle, and its turn about that.
pose3d motion_of(const ob::State *state, vec3d middle)
{
    const auto *rigid = state->as<ob::SE3StateSpace::StateType>();
    const auto &turn = rigid->rotation();
    quatd rotation = quat_from_parts(turn.w, vec(turn.x, turn.y, turn.z));
    return pose_mul(pose_make(rotation, vec(rigid->getX(), rigid->getY(), rigid->getZ())),
                    pose_at(vec_negate(middle)));
}

fcl::Transform3d transform_of(pose3d pose)
{
    const quatd &turn = pose.rotation;
    return fcl::Transform3d(Eigen::Translation3d(pose.position.x, pose.position.y, pose.position.z) *
                            Eigen::Quaterniond(turn.w, turn.x, turn.y, turn.z));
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

// The goal is any state that is clear. The planners that grow a second tree start it from six of those.
class clear_goal : public ob::GoalStates
{
public:
    clear_goal(const ob::SpaceInformationPtr &space, box3d housing, box3d part)
        : ob::GoalStates(space), housing_box(housing), part_box(part)
    {
    }

    double distanceGoal(const ob::State *state) const override
    {
        box3d box = box_moved(part_box, motion_of(state, box_centre(part_box)));
        return box_overlaps(box, housing_box) ? ob::GoalStates::distanceGoal(state) : 0;
    }

private:
    box3d housing_box, part_box;
};

template <typename planner_type>
ob::PlannerPtr planner_with_range(const ob::SpaceInformationPtr &space, double range)
{
    auto planner = std::make_shared<planner_type>(space);
    planner->setRange(range);
    return planner;
}

ob::PlannerPtr make_planner(ompl_planner kind, const ob::SpaceInformationPtr &space, double range)
{
    switch (kind) {
    case OMPL_RRT_CONNECT:
        return planner_with_range<og::RRTConnect>(space, range);
    case OMPL_BI_TRRT:
        return planner_with_range<og::BiTRRT>(space, range);
    default:
        return planner_with_range<og::KPIECE1>(space, range);
    }
}

} // namespace

double ompl_peer_run(const cad_assembly *assembly, const ompl_question *question)
{
    ompl::msg::noOutputHandler();
    ompl::RNG::setSeed(question->seed);
    double start = processor_seconds();
    const auto &housing = assembly->parts.items[question->housing];
    const auto &part = assembly->parts.items[question->part];
    fcl::CollisionObjectd housing_object(tree_of(part_shape(assembly, question->housing)->mesh),
                                         transform_of(housing.design));
    fcl::CollisionObjectd part_object(tree_of(part_shape(assembly, question->part)->mesh));
    vec3d middle = box_centre(part.box);
    double radius = box_radius(part.box);
    box3d room = box_grown(assembly->box, radius + 1);
    ob::StateSpacePtr space = space_within(room, radius, question->resolution);
    og::SimpleSetup problem(space);
    problem.setStateValidityChecker([&](const ob::State *state) {
        fcl::CollisionResultd result;
        part_object.setTransform(transform_of(pose_mul(motion_of(state, middle), part.design)));
        return fcl::collide(&housing_object, &part_object, fcl::CollisionRequestd(), result) == 0;
    });
    auto goals = std::make_shared<clear_goal>(problem.getSpaceInformation(), housing.box, part.box);
    for (int side = 0; side < 6; side++) {
        vec3d wall = side < 3 ? room.max : room.min;
        goals->addState(state_at(space, vec_add_scaled(middle, vec_axis(side % 3),
                                                       vec_at(vec_sub(wall, middle), side % 3) * 0.9999)));
    }

    problem.setStartState(state_at(space, middle));
    problem.setGoal(goals);
    problem.setPlanner(make_planner(question->planner, problem.getSpaceInformation(), RANGE_SHARE * radius));

    // Reading the processor's clock is a system call, so a planner's every round must not pay for it.
    double next_look = 0;
    bool is_over = false;
    ob::PlannerTerminationCondition deadline([&] {
        if (!is_over && clock_seconds() >= next_look) {
            double time_left = start + question->time_limit - processor_seconds();
            next_look = clock_seconds() + time_left;
            is_over = time_left <= 0;
        }
        return is_over;
    });
    return problem.solve(deadline) == ob::PlannerStatus::EXACT_SOLUTION ? processor_seconds() - start
                                                                        : INFINITY;
}
