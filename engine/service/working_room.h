// The room that a removal takes: where its parts go, where its tools swing, and where the hands are. A part
// that is redesigned for the sake of that removal must keep out of it all.

#pragma once

#include "service/service.h"

typedef struct room_request {
    int node;               // that is to come out
    int obstacle;           // the part that is to be redesigned, and is left out
    vec3d move;             // the node's way out, or zero for the planner's
    bool is_for_part_alone; // with no room for the earlier steps, the tools or the hands
} room_request;

typedef struct room_piece {
    char *name;            // such as "the tool on M8 bolt"
    triangle_list surface; // closed
    bool is_of_node; // whether it is the node's own sweep, the only piece that wants a clearance as well
} room_piece;

typedef ARRAY(room_piece) room_piece_list;

// As the scene starts. Free the pieces even if it fails.
bool working_room_find(const fitter_scene *scene, room_request request, const progress *watcher,
                       room_piece_list *out_pieces, error *out_error);
void working_room_free(room_piece_list *pieces);
