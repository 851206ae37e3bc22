#version 450
#include "frame.glsl"

layout(location = 0) out vec2 place;

// A sign's colour holds the corners of its piece of the atlas.
void main()
{
    Instance instance = instances[gl_InstanceIndex];
    vec2 corner = square_corner(gl_VertexIndex);
    gl_Position = frame.views[gl_ViewIndex].clip_from_world * instance.world_from_shape * vec4(corner, 0, 1);
    place = mix(instance.colour.xy, instance.colour.zw, 0.5 + vec2(0.5, -0.5) * corner);
}
