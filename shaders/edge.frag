#version 450

layout(location = 0) in vec3 to_eye;
layout(location = 1) in vec3 world_normal;
layout(location = 2) flat in vec4 colour;

layout(location = 0) out vec4 shade;

// Edges are dark, except on parts so dark that they would vanish.
void main()
{
    bool dark = max(colour.r, max(colour.g, colour.b)) < 0.03;
    shade = vec4(dark ? vec3(0.12) : 0.1 * colour.rgb, min(0.85, 1.6 * colour.a));
}
