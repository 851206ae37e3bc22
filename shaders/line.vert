#version 450
#include "frame.glsl"

layout(location = 0) noperspective out vec2 offset; // from the line's middle, in pixels
layout(location = 1) flat out vec2 half_size;
layout(location = 2) flat out vec4 colour;

// Brings an end that is behind the eye forward to the near plane.
vec4 in_front(vec4 end, vec4 other)
{
    return end.w < end.z ? mix(end, other, (end.z - end.w) / (other.w - other.z + end.z - end.w)) : end;
}

void main()
{
    Line line = lines[gl_InstanceIndex];
    vec4 from = frame.views[gl_ViewIndex].clip_from_world * vec4(line.from.xyz, 1);
    vec4 to = frame.views[gl_ViewIndex].clip_from_world * vec4(line.to.xyz, 1);
    vec2 pixels = frame.viewport.xy / 2;
    vec2 a = in_front(from, to).xy / in_front(from, to).w * pixels;
    vec2 b = in_front(to, from).xy / in_front(to, from).w * pixels;
    vec2 along = distance(a, b) > 1e-3 ? normalize(b - a) : vec2(1, 0);
    half_size = vec2(distance(a, b), line.from.w * frame.viewport.z) / 2;
    offset = square_corner(gl_VertexIndex) * vec2(half_size.x + half_size.y + 1, half_size.y + 1);
    vec2 corner = (a + b) / 2 + offset.x * along + offset.y * vec2(-along.y, along.x);
    gl_Position = vec4(corner / pixels, from.w < from.z && to.w < to.z ? -1 : 1, 1);
    colour = vec4(linear_from(line.colour.rgb), line.colour.a);
}
