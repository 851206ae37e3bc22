// The solver's own tolerances, in millimetres and radians. The caller's are in cm_tolerances.

#pragma once

// A pivot smaller than this, in local terms, marks a row that the others imply. Local terms count a turn as
// an arc of radius slop / RANK_THRESHOLD, so two axes are one if they are within the slop of each other,
// whatever the size of the parts, and within this angle.
#define RANK_THRESHOLD 1e-3

// That radius is at least this share of a typical body's, so that a very small slop cannot spoil the
// arithmetic.
#define LEAST_SCALE_SHARE 0.01

// A hinge that is redundant by the slop in two directions is off by 2.83 times that after half a turn. So a
// constraint that is in force still holds at this many times the error that a new one may have.
#define PLAY 3.0

// A constraint that is off by less than this is exact, and is preferred to those that it implies.
#define EXACT 1e-7

// Equations hold to this, unless redundant ones disagree.
#define CLOSED 1e-9

// A hand that is missed by less than this has been reached.
#define REACHED 1e-8

// An error this small is not worth another factorisation, if it is a bound's or was there before the step.
// Nor is it worth waking a follower for.
#define NEARLY_CLOSED 1e-6

// A follower that a step would move by less than this sleeps through it. Such motion comes from the rounding
// of axes in a CAD file, and not from the hand.
#define LEAST_FOLLOWING 1e-4

// Under a hand that is out of reach anyway, that grows to a share of the miss, but at most a share of the
// slop. So pressing a part against an obstacle does not stir all that it is mated to.
#define FOLLOWING_MISS_SHARE 1e-3
#define FOLLOWING_SLOP_SHARE 0.1

// Among stops, a follower that a step moves less than this share of its farthest motion sleeps, if the hands
// can do without it.
#define SMALL_FOLLOWING_SHARE 0.1

// A step is not taken if it moves what the hands hold by less than LEAST_FOLLOWING, and by less than this
// share of what it moves a follower. Such steps would set followers crawling for no visible gain.
#define LEAST_LEVERAGE 1e-3

// A solve that only asks which mates would break needs no more precision than this share of the slop.
#define TRIAL_SLOP_SHARE 0.2

// A node that moved less than this keeps its objects' poses to the last bit.
#define LEAST_MOTION 1e-9

// Stops that repeat or oppose each other, or a constraint, to within this angle are redundant. They differ by
// the rounding of a mesh, and held exactly they would wedge a peg in its bore.
#define WEDGE_ANGLE 0.02

// Among redundant stops, one that is crossed by less than this share of the slop is not held.
#define STOP_LEEWAY_SHARE 0.1

// No node turns farther in one step, so that a linkage stays on its branch.
#define MAX_STEP_TURN 0.35

// The weight of a follower's motion against a hand's wish.
#define LEAST_DAMPING 1e-6
