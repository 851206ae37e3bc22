#version 450
#include "frame.glsl"

layout(location = 0) out float stripe;
layout(location = 1) flat out vec3 colour;

// A square on the section plane that covers the instance. The stencil trims it to the cut.
void main()
{
    Instance instance = instances[gl_InstanceIndex];
    vec3 normal = frame.section.xyz;
    vec3 across = normalize(cross(normal, abs(normal.x) < 0.8 ? vec3(1, 0, 0) : vec3(0, 1, 0)));
    vec2 corner = square_corner(gl_VertexIndex);
    vec3 centre = instance.bounds.xyz - normal * dot(frame.section, vec4(instance.bounds.xyz, 1));
    vec3 world = centre + instance.bounds.w * (corner.x * across + corner.y * cross(normal, across));
    gl_Position = frame.views[gl_ViewIndex].clip_from_world * vec4(world, 1);
    stripe = (corner.x + corner.y) * 3 * sqrt(instance.bounds.w);
    colour = linear_from(mix(instance.colour.rgb, instance.tint.rgb, instance.tint.a));
}
