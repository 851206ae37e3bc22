// The report's 3-D replay. engine/report/replay_data.c says how its data is packed.
"use strict";

const VERTEX_BYTES = 20;
const KEY_FLOATS = 8;
const HALF_HEIGHT = 0.27; // the tangent of half the field of view
const HELD_TINT = [0.16, 0.55, 1];

const VERTEX_SHADER = `#version 300 es
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 faceColour;
uniform vec4 turn, tint;
uniform vec3 place, colour, eye, lens;
uniform mat3 eyeAxes;
out vec3 seenNormal, paint;
vec3 turned(vec3 v) { return v + 2.0 * cross(turn.xyz, cross(turn.xyz, v) + turn.w * v); }
void main() {
    vec3 seen = (turned(position) + place - eye) * eyeAxes;
    seenNormal = turned(normal) * eyeAxes;
    paint = mix(mix(colour, faceColour.rgb, faceColour.a), tint.rgb, tint.a);
    gl_Position = vec4(seen.xy * lens.xy, -seen.z - 2.0 * lens.z, -seen.z);
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
in vec3 seenNormal, paint;
uniform bool isEdge;
out vec4 shade;
void main() {
    vec3 normal = normalize(gl_FrontFacing ? seenNormal : -seenNormal);
    float light = 0.5 + 0.2 * abs(normal.z) + 0.38 * max(dot(normal, vec3(-0.35, 0.8, 0.49)), 0.0);
    shade = vec4((0.06 + 0.9 * paint) * (isEdge ? 0.35 : light), 1);
}`;

const addScaled = (a, b, scale) => a.map((value, i) => value + scale * b[i]);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const decode = text => Uint8Array.from(atob(text), letter => letter.charCodeAt(0));

function createProgram(gl) {
    const program = gl.createProgram();
    for (const [type, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
        const shader = gl.createShader(type);
        gl.shaderSource(shader, source);
        gl.compileShader(shader);
        gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    gl.useProgram(program);
    const names = ["turn", "tint", "place", "colour", "eye", "lens", "eyeAxes", "isEdge"];
    return Object.fromEntries(names.map(name => [name, gl.getUniformLocation(program, name)]));
}

function createBuffer(gl, target, text) {
    const bytes = decode(text);
    const buffer = gl.createBuffer();
    gl.bindBuffer(target, buffer);
    gl.bufferData(target, bytes, gl.STATIC_DRAW);
    return {buffer, count: bytes.length / 4};
}

function createShape(gl, shape) {
    const layout = gl.createVertexArray();
    gl.bindVertexArray(layout);
    createBuffer(gl, gl.ARRAY_BUFFER, shape.vertices);
    [[3, gl.FLOAT, 0], [3, gl.BYTE, 12], [4, gl.UNSIGNED_BYTE, 16]].forEach(([size, type, offset], index) => {
        gl.enableVertexAttribArray(index);
        gl.vertexAttribPointer(index, size, type, true, VERTEX_BYTES, offset);
    });
    const [triangles, edges] = [shape.triangles, shape.edges].map(text => createBuffer(gl, gl.ELEMENT_ARRAY_BUFFER, text));
    return {layout, triangles, edges};
}

function poseAt(track, time) {
    const key = index => Array.from(track.subarray(index * KEY_FLOATS, (index + 1) * KEY_FLOATS));
    const last = track.length / KEY_FLOATS - 1;
    let low = 0;
    for (let high = last; low < high;) {
        const middle = Math.ceil((low + high) / 2);
        [low, high] = track[middle * KEY_FLOATS] <= time ? [middle, high] : [low, middle - 1];
    }
    const [from, to] = [key(low), key(Math.min(low + 1, last))];
    const share = to[0] > from[0] ? (time - from[0]) / (to[0] - from[0]) : 0;
    const side = Math.sign([1, 2, 3, 4].reduce((sum, i) => sum + from[i] * to[i], 0)) || 1;
    const turn = [1, 2, 3, 4].map(i => from[i] + share * (side * to[i] - from[i]));
    return {
        turn: turn.map(value => value / Math.hypot(...turn)),
        place: [5, 6, 7].map(i => from[i] + share * (to[i] - from[i])),
    };
}

// Right, up and backward, for a turntable about the model's own vertical.
function axesOf(camera, upAxis) {
    const axis = index => [0, 1, 2].map(i => Number(i === index));
    const [up, side] = [axis(upAxis), axis(upAxis === 0 ? 1 : 0)];
    const right = addScaled(addScaled([0, 0, 0], side, Math.cos(camera.yaw)), cross(up, side), Math.sin(camera.yaw));
    const back = addScaled(addScaled([0, 0, 0], cross(right, up), Math.cos(camera.pitch)), up, Math.sin(camera.pitch));
    return [right, cross(back, right), back];
}

class Replay {
    constructor(section, data, gl) {
        this.data = data;
        this.gl = gl;
        this.slider = section.querySelector("input");
        this.button = section.querySelector("button");
        this.caption = section.querySelector("output");
        this.uniforms = createProgram(gl);
        this.shapes = data.shapes.map(shape => createShape(gl, shape));
        this.tracks = data.parts.map(part => new Float32Array(decode(part.track).buffer));
        this.camera = {target: [0, 0, 0], yaw: 0.56, pitch: 0.42, distance: 0.85 * data.radius / HALF_HEIGHT};
        this.slider.max = data.duration;
        this.addSpans(section.querySelector(".spans"));
        this.listenToControls(section);
        this.listenToPointer(gl.canvas);
        new ResizeObserver(() => this.draw()).observe(gl.canvas);
    }

    addSpans(bar) {
        for (const step of this.data.steps) {
            const span = bar.appendChild(document.createElement("div"));
            span.className = step.outcome;
            span.title = `${step.name}: ${step.outcome}`;
            span.style.left = `${100 * step.start / this.data.duration}%`;
            span.style.width = `${100 * (step.end - step.start) / this.data.duration}%`;
        }
    }

    listenToControls(section) {
        this.slider.addEventListener("input", () => this.seek(this.slider.value));
        this.button.addEventListener("click", () => this.playing ? this.seek(this.slider.value) : this.play());
        for (const link of document.querySelectorAll(`a[href="#${section.id}"]`)) {
            link.addEventListener("click", () => this.seek(link.dataset.seek));
        }
    }

    // The wheel scrolls the page until the reader has taken hold of the model.
    listenToPointer(canvas) {
        let engaged = false;
        canvas.addEventListener("pointerdown", event => {
            engaged = true;
            canvas.setPointerCapture(event.pointerId);
        });
        canvas.addEventListener("pointerleave", () => engaged = false);
        canvas.addEventListener("pointermove", event => event.buttons && this.drag(event));
        canvas.addEventListener("wheel", event => {
            if (engaged) {
                event.preventDefault();
                this.camera.distance *= event.deltaY > 0 ? 1.15 : 1 / 1.15;
                this.draw();
            }
        }, {passive: false});
    }

    drag(event) {
        const camera = this.camera;
        const [across, down] = [event.movementX, event.movementY].map(pixels => pixels / this.gl.canvas.clientHeight);
        if (event.shiftKey || event.buttons > 1) {
            const [right, up] = axesOf(camera, this.data.up);
            const span = 2 * HALF_HEIGHT * camera.distance;
            camera.target = addScaled(addScaled(camera.target, right, -across * span), up, down * span);
        } else {
            camera.yaw -= 4 * across;
            camera.pitch = Math.max(-Math.PI / 2, Math.min(camera.pitch + 4 * down, Math.PI / 2));
        }
        this.draw();
    }

    seek(time) {
        cancelAnimationFrame(this.playing);
        this.playing = 0;
        this.button.textContent = "Play";
        this.slider.value = time;
        this.draw();
    }

    play() {
        const from = this.slider.valueAsNumber < this.data.duration - 0.01 ? this.slider.valueAsNumber : 0;
        const began = performance.now();
        const advance = () => {
            const time = from + (performance.now() - began) / 1000;
            this.seek(time);
            if (time < this.data.duration) {
                this.button.textContent = "Pause";
                this.playing = requestAnimationFrame(advance);
            }
        };
        advance();
    }

    aimCamera() {
        const {gl, uniforms, camera} = this;
        const canvas = gl.canvas;
        canvas.width = Math.max(canvas.clientWidth * devicePixelRatio, 1);
        canvas.height = Math.max(canvas.clientHeight * devicePixelRatio, 1);
        gl.viewport(0, 0, canvas.width, canvas.height);
        const axes = axesOf(camera, this.data.up);
        gl.uniformMatrix3fv(uniforms.eyeAxes, false, axes.flat());
        gl.uniform3fv(uniforms.eye, addScaled(camera.target, axes[2], camera.distance));
        gl.uniform3f(uniforms.lens, canvas.height / canvas.width / HALF_HEIGHT, 1 / HALF_HEIGHT, camera.distance / 20);
    }

    drawPart(part, pose, isHeld) {
        const {gl, uniforms} = this;
        const shape = this.shapes[part.shape];
        gl.bindVertexArray(shape.layout);
        gl.uniform4fv(uniforms.turn, pose.turn);
        gl.uniform3fv(uniforms.place, pose.place);
        gl.uniform3fv(uniforms.colour, part.colour.map(value => value / 255));
        gl.uniform4f(uniforms.tint, ...HELD_TINT, isHeld ? 0.45 : 0);
        for (const [mode, indices] of [[gl.TRIANGLES, shape.triangles], [gl.LINES, shape.edges]]) {
            gl.uniform1i(uniforms.isEdge, Number(mode === gl.LINES));
            gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, indices.buffer);
            gl.drawElements(mode, indices.count, gl.UNSIGNED_INT, 0);
        }
    }

    draw() {
        const gl = this.gl;
        const time = this.slider.valueAsNumber;
        const held = this.data.steps.filter(step => step.start <= time + 1e-3 && time - 1e-3 <= step.end);
        this.caption.textContent = `${time.toFixed(1)} s  ${held.map(step => step.name).join(", ")}`;
        this.aimCamera();
        gl.enable(gl.DEPTH_TEST);
        gl.enable(gl.POLYGON_OFFSET_FILL);
        gl.polygonOffset(1, 1);
        gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
        this.data.parts.forEach((part, index) => {
            const isHeld = held.some(step => index >= step.first && index < step.first + step.count);
            if (part.changes.filter(change => change <= time).length % 2) {
                this.drawPart(part, poseAt(this.tracks[index], time), isHeld);
            }
        });
    }
}

for (const section of document.querySelectorAll(".replay")) {
    const gl = section.querySelector("canvas").getContext("webgl2");
    if (gl) {
        new Replay(section, JSON.parse(section.querySelector("script").textContent), gl).draw();
    } else {
        section.querySelector(".aside").textContent = "The replay needs a browser with WebGL 2.";
    }
}
