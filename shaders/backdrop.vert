#version 450
#include "frame.glsl"

layout(location = 0) out vec3 direction;
layout(location = 1) out float height_on_screen;
layout(location = 2) flat out vec3 eye;

void main()
{
    gl_Position = vec4(square_corner(gl_VertexIndex), 0, 1);
    direction = (frame.views[gl_ViewIndex].ray_from_clip * gl_Position).xyz;
    height_on_screen = 0.5 - 0.5 * gl_Position.y;
    eye = frame.views[gl_ViewIndex].eye.xyz;
}
