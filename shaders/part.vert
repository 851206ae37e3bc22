#version 450
#include "frame.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec4 normal;
layout(location = 2) in vec4 face_colour;

layout(location = 0) out vec3 to_eye;
layout(location = 1) out vec3 world_normal;
layout(location = 2) flat out vec4 colour;

out gl_PerVertex {
    invariant vec4 gl_Position;
    float gl_ClipDistance[1];
};

void main()
{
    Instance instance = instances[gl_InstanceIndex];
    vec4 world = instance.world_from_shape * vec4(position, 1);
    gl_Position = frame.views[gl_ViewIndex].clip_from_world * world;
    gl_ClipDistance[0] = instance.bounds.w > 0 ? -dot(frame.section, world) : 1;
    to_eye = frame.views[gl_ViewIndex].eye.xyz - world.xyz;
    world_normal = mat3(instance.world_from_shape) * normal.xyz;
    vec3 own = mix(instance.colour.rgb, face_colour.rgb, face_colour.a);
    colour = vec4(linear_from(mix(own, instance.tint.rgb, instance.tint.a)), instance.colour.a);
}
