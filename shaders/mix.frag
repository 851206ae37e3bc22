#version 450

// As in engine/render/renderer.h.
const int SIDE_BY_SIDE = 0, TOP_AND_BOTTOM = 1, ROWS = 2;

layout(set = 0, binding = 0) uniform sampler2DArray eyes;

layout(location = 0) flat in int mix_kind;
layout(location = 0) out vec4 shade;

vec4 seen(ivec2 pixel, int eye)
{
    return texelFetch(eyes, ivec3(min(pixel, textureSize(eyes, 0).xy - 1), min(eye, 1)), 0);
}

void main()
{
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    ivec2 size = textureSize(eyes, 0).xy;
    if (mix_kind == SIDE_BY_SIDE) {
        shade = seen(ivec2(pixel.x % size.x, pixel.y), pixel.x / size.x);
    } else if (mix_kind == TOP_AND_BOTTOM) {
        shade = seen(ivec2(pixel.x, pixel.y % size.y), pixel.y / size.y);
    } else if (mix_kind == ROWS) {
        shade = seen(pixel, pixel.y % 2);
    } else {
        // The red eye gets brightness rather than red, or a blue part would be black to it.
        shade = vec4(dot(seen(pixel, 0).rgb, vec3(0.3, 0.59, 0.11)), seen(pixel, 1).gb, 1);
    }
}
