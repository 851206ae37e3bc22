#version 450

layout(location = 0) in float stripe;
layout(location = 1) flat in vec3 colour;

layout(location = 0) out vec4 shade;

void main()
{
    float width = fwidth(stripe);
    float hatch = (1 - smoothstep(0, 1.2 * width, abs(fract(stripe) - 0.5))) * (1 - smoothstep(0.15, 0.4, width));
    shade = vec4(mix(0.05 + 0.85 * colour, 0.3 * colour, hatch), 1);
}
