#version 450
#include "frame.glsl"

layout(location = 0) in vec3 direction;
layout(location = 1) in float height_on_screen;
layout(location = 2) flat in vec3 eye;

layout(location = 0) out vec4 shade;

// Lines a pixel wide, which fade before they crowd into a moire.
float grid_lines(vec2 cells)
{
    vec2 width = fwidth(cells);
    vec2 line = 1 - min(abs(fract(cells - 0.5) - 0.5) / (width * frame.viewport.z), 1);
    return max(line.x, line.y) * (1 - smoothstep(0.1, 0.3, max(width.x, width.y)));
}

void main()
{
    // In a headset the sky must stay still as the head turns, and must not glare.
    float height = frame.viewport.w > 0 ? 0.5 + 0.5 * dot(frame.up.xyz, normalize(direction)) : height_on_screen;
    vec3 sky = mix(vec3(0.60, 0.64, 0.70), vec3(0.88, 0.90, 0.93), height) * (frame.viewport.w < 0 ? 0 : 1 - 0.35 * frame.viewport.w);
    float reach = -dot(frame.up, vec4(eye, 1)) / dot(frame.up.xyz, direction);
    vec4 hit = vec4(eye + reach * direction, 1);
    vec2 place = vec2(dot(frame.floor_x, hit), dot(frame.floor_y, hit));
    float lines = max(0.3 * grid_lines(place / frame.grid.x), 0.6 * grid_lines(place / (5 * frame.grid.x)));
    float fade = 1 - smoothstep(0.35, 1, distance(place, frame.grid.zw) / frame.grid.y);
    shade = vec4(reach > 0 && fade > 0 ? sky * (1 - fade * (0.06 + 0.6 * lines)) : sky, 1);
    if (frame.viewport.w > 1) {
        shade = vec4(1);
    }
}
