#version 450

layout(location = 0) noperspective in vec2 offset;
layout(location = 1) flat in vec2 half_size;
layout(location = 2) flat in vec4 colour;

layout(location = 0) out vec4 shade;

// Ends are round, so a line of no length is a dot.
void main()
{
    float from_spine = length(vec2(max(abs(offset.x) - half_size.x, 0), offset.y));
    shade = vec4(colour.rgb, colour.a * clamp(half_size.y + 0.5 - from_spine, 0, 1));
}
