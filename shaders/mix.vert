#version 450

layout(location = 0) flat out int mix_kind;

// One triangle covers the image. The instance's number says how to mix.
void main()
{
    gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0, 1);
    mix_kind = gl_InstanceIndex;
}
