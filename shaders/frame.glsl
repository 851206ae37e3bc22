// What every shader knows of a frame. The layouts match engine/render/shader_data.h.
// Places are measured from the first view's eye, so that floats stay precise far from the model's origin.

#extension GL_EXT_multiview : require

struct View {
    mat4 clip_from_world;
    mat4 ray_from_clip;
    vec4 eye;
};

layout(set = 0, binding = 0) uniform Frame {
    View views[6];
    vec4 section;  // points with a positive dot product are cut away
    vec4 floor_x;  // the floor's axes, and where the eye is along each
    vec4 floor_y;
    vec4 up;       // and the eye's height above the floor
    vec4 grid;     // the spacing, the radius at which it has faded, and its centre
    vec4 viewport; // the size in pixels, the pixels in a point, and the style: 1 in a room, 2 on paper, -1 for a mask
} frame;

struct Instance {
    mat4 world_from_shape;
    vec4 colour; // with the opacity
    vec4 tint;   // with its strength
    vec4 bounds; // a sphere, of no radius for what is not a part
};

layout(set = 0, binding = 1) readonly buffer Instances { Instance instances[]; };

struct Line {
    vec4 from; // with the width in points
    vec4 to;
    vec4 colour;
};

layout(set = 0, binding = 2) readonly buffer Lines { Line lines[]; };

// The corners of two triangles that make a square from -1 to 1.
vec2 square_corner(int index)
{
    return vec2((0x16 >> index & 1) * 2 - 1, (0x34 >> index & 1) * 2 - 1);
}

vec3 linear_from(vec3 srgb)
{
    return mix(srgb / 12.92, pow((srgb + 0.055) / 1.055, vec3(2.4)), step(0.04045, srgb));
}
