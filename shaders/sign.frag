#version 450

layout(set = 1, binding = 0) uniform sampler2DArray atlas;

layout(location = 0) in vec2 place;
layout(location = 0) out vec4 shade;

// Four taps across the pixel keep text from shimmering when the sign is far away.
void main()
{
    vec3 middle = vec3(place, 0);
    vec3 a = 0.125 * dFdx(middle) + 0.375 * dFdy(middle);
    vec3 b = 0.375 * dFdx(middle) - 0.125 * dFdy(middle);
    shade = (texture(atlas, middle + a) + texture(atlas, middle - a) + texture(atlas, middle + b) + texture(atlas, middle - b)) / 4;
}
