#version 450
#include "frame.glsl"

layout(location = 0) in vec3 to_eye;
layout(location = 1) in vec3 world_normal;
layout(location = 2) flat in vec4 colour;

layout(location = 0) out vec4 shade;

// Sky and ground light tell top from side, a lamp by the viewer leaves nothing black, and a key light that
// stays with the room tells one side from the next.
void main()
{
    vec3 view = normalize(to_eye);
    vec3 normal = normalize(gl_FrontFacing ? world_normal : -world_normal);
    vec3 key = normalize(0.75 * frame.up.xyz - 0.6 * frame.floor_y.xyz - 0.25 * frame.floor_x.xyz);
    float sky = mix(0.18, 0.4, 0.5 + 0.5 * dot(normal, frame.up.xyz));
    float diffuse = sky + 0.38 * max(dot(normal, view), 0) + 0.56 * max(dot(normal, key), 0);
    float gloss = 0.16 * pow(max(dot(normal, normalize(view + key)), 0), 48);

    // No real paint is pure or quite black. This tames primary colours, and keeps a black part's form visible.
    vec3 paint = 0.02 + 0.74 * colour.rgb + 0.14 * dot(colour.rgb, vec3(0.33));
    shade = frame.viewport.w < 0 ? vec4(1) : vec4(paint * diffuse + gloss, colour.a);
}
