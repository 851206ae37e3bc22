// The reports' 3-D view, which plays motions along a slider. engine/report/page_model.c says how its data is packed.
"use strict";

// A vertex is a position, a normal and its face's colour. Each of these has a size, a type and an offset in bytes.
const VERTEX_ATTRIBUTES = [[3, "FLOAT", 0], [3, "BYTE", 12], [4, "UNSIGNED_BYTE", 16]];
const VERTEX_BYTES = 20;

// A key of a part's track is a time, a quaternion and a position.
const KEY_FLOATS = 8;

const HALF_HEIGHT = 0.27; // the tangent of half the field of view
const NEAR_PLANE_SHARE = 1 / 20; // of the camera's distance

// The first view is from above a corner, in radians, and at this share of the distance at which a ball round the
// whole model would just fit.
const FIRST_YAW = 0.56;
const FIRST_PITCH = 0.42;
const FIRST_DISTANCE_SHARE = 0.85;

const ZOOM_PER_NOTCH = 1.15;
const RADIANS_PER_HEIGHT = 4; // for a drag from the top of the canvas to its bottom
const LEFT_BUTTON = 1; // as a bit of an event's `buttons`

// In seconds. Play starts again from the beginning if it is this near to the end, and a step counts as under way
// for this long on either side, since its times have been rounded.
const END_MARGIN = 0.01;
const TIME_ROUNDING = 1e-3;

// A look has the colour that a part is blended with and how strongly, and an opacity.
const PLAIN_LOOK = {tint: [0, 0, 0, 0], opacity: 1};
const HELD_LOOK = {tint: [0.16, 0.55, 1, 0.45], opacity: 1};

const VERTEX_SHADER = `#version 300 es
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 faceColour;
uniform vec4 turn, tint;
uniform vec3 place, colour, eye, lens;
uniform mat3 eyeAxes;
out vec3 viewNormal, paint;

// Rotates by the quaternion.
vec3 turned(vec3 v) { return v + 2.0 * cross(turn.xyz, cross(turn.xyz, v) + turn.w * v); }

// The lens has the scales across and up, and the distance to the near plane. There is no far plane.
void main() {
    vec3 viewPosition = (turned(position) + place - eye) * eyeAxes;
    viewNormal = turned(normal) * eyeAxes;
    paint = mix(mix(colour, faceColour.rgb, faceColour.a), tint.rgb, tint.a);
    gl_Position = vec4(viewPosition.xy * lens.xy, -viewPosition.z - 2.0 * lens.z, -viewPosition.z);
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
in vec3 viewNormal, paint;
uniform bool isEdge, isUnlit;
uniform float opacity;
out vec4 shade;

// There is light from all round, from the eye, and from a lamp above and to the left of it.
const float AMBIENT = 0.5, HEADLIGHT = 0.2, LAMP = 0.38;
const vec3 TO_LAMP = vec3(-0.35, 0.8, 0.49);
const float EDGE_LIGHT = 0.35;

// Black and white are drawn a little toward grey, so that their shading shows.
const float DARKEST = 0.06, PAINT_RANGE = 0.9;

void main() {
    vec3 normal = normalize(gl_FrontFacing ? viewNormal : -viewNormal);
    float light = AMBIENT + HEADLIGHT * abs(normal.z) + LAMP * max(dot(normal, TO_LAMP), 0.0);
    vec3 litPaint = (DARKEST + PAINT_RANGE * paint) * (isEdge ? EDGE_LIGHT : light);
    shade = opacity * vec4(isUnlit ? paint : litPaint, 1);
}`;

const addScaled = (a, b, scale) => a.map((value, i) => value + scale * b[i]);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const scaled = (a, scale) => a.map(value => scale * value);
const lerp = (a, b, share) => a.map((value, i) => value + share * (b[i] - value));

// Uint8Array.from would take ten times as long as this loop.
function decode(text) {
    const letters = atob(text);
    const bytes = new Uint8Array(letters.length);
    for (let i = 0; i < letters.length; i++) {
        bytes[i] = letters.charCodeAt(i);
    }
    return bytes;
}

// Returns where its uniforms are. Throws if the browser cannot compile it.
function createProgram(gl) {
    const program = gl.createProgram();
    for (const [type, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
        const shader = gl.createShader(type);
        gl.shaderSource(shader, source);
        gl.compileShader(shader);
        gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
        throw new Error(`its shaders did not compile (${gl.getProgramInfoLog(program)})`);
    }
    gl.useProgram(program);
    const names = ["turn", "tint", "place", "colour", "eye", "lens", "eyeAxes", "isEdge", "isUnlit", "opacity"];
    return Object.fromEntries(names.map(name => [name, gl.getUniformLocation(program, name)]));
}

function createBuffer(gl, target, text) {
    const bytes = decode(text);
    const buffer = gl.createBuffer();
    gl.bindBuffer(target, buffer);
    gl.bufferData(target, bytes, gl.STATIC_DRAW);
    return {buffer, size: bytes.length};
}

function createShape(gl, shape) {
    const layout = gl.createVertexArray();
    gl.bindVertexArray(layout);
    createBuffer(gl, gl.ARRAY_BUFFER, shape.vertices);
    VERTEX_ATTRIBUTES.forEach(([size, type, offset], index) => {
        gl.enableVertexAttribArray(index);
        gl.vertexAttribPointer(index, size, gl[type], true, VERTEX_BYTES, offset);
    });
    const triangles = createBuffer(gl, gl.ELEMENT_ARRAY_BUFFER, shape.triangles);
    const edges = createBuffer(gl, gl.ELEMENT_ARRAY_BUFFER, shape.edges);
    return {layout, triangles, edges, indexBytes: shape.indexBytes};
}

function keyAt(track, index) {
    const [time, x, y, z, w, ...place] = track.subarray(index * KEY_FLOATS, (index + 1) * KEY_FLOATS);
    return {time, turn: [x, y, z, w], place};
}

// The keys are in order of time, so a binary search finds the last one that is not after a time.
function findKey(track, time) {
    let low = 0;
    let high = track.length / KEY_FLOATS - 1;
    while (low < high) {
        const middle = Math.ceil((low + high) / 2);
        if (track[middle * KEY_FLOATS] <= time) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    return low;
}

// Rotations are blended by normalised linear interpolation, which is close enough since the keys are close together.
function poseAt(track, time) {
    const index = findKey(track, time);
    const from = keyAt(track, index);
    const to = keyAt(track, Math.min(index + 1, track.length / KEY_FLOATS - 1));
    const share = to.time > from.time ? (time - from.time) / (to.time - from.time) : 0;

    // A quaternion and its negative are the same rotation. The nearer of the two gives the short way round.
    const sign = dot(from.turn, to.turn) < 0 ? -1 : 1;
    const turn = lerp(from.turn, scaled(to.turn, sign), share);
    return {turn: scaled(turn, 1 / Math.hypot(...turn)), place: lerp(from.place, to.place, share)};
}

// A part starts absent, and each of its changes brings it in or takes it away.
function isPresent(part, time) {
    return part.changes.filter(change => change <= time).length % 2 === 1;
}

// The camera's right, up and backward, on a turntable about the model's own vertical.
function axesOf(camera, upAxis) {
    const axis = index => [0, 1, 2].map(i => Number(i === index));
    const up = axis(upAxis);
    const side = axis(upAxis === 0 ? 1 : 0);
    const right = addScaled(scaled(side, Math.cos(camera.yaw)), cross(up, side), Math.sin(camera.yaw));
    const back = addScaled(scaled(cross(right, up), Math.cos(camera.pitch)), up, Math.sin(camera.pitch));
    return [right, cross(back, right), back];
}

// A page may extend it with its own looks, captions and pace.
class Replay {
    constructor(section, data, gl) {
        this.data = data;
        this.gl = gl;
        this.slider = section.querySelector("input[type=range]");
        this.button = section.querySelector(".controls button");
        this.caption = section.querySelector("output");
        this.uniforms = createProgram(gl);
        this.shapes = data.shapes.map(shape => createShape(gl, shape));
        this.tracks = data.parts.map(part => new Float32Array(decode(part.track).buffer));
        const distance = FIRST_DISTANCE_SHARE * data.radius / HALF_HEIGHT;
        this.camera = {target: [0, 0, 0], yaw: FIRST_YAW, pitch: FIRST_PITCH, distance};
        this.nextFrame = 0; // the request for it while the replay plays, or zero
        this.slider.max = data.duration;
        this.pace = 1; // of the slider's units in a second
        this.addSpans(section.querySelector(".spans"));
        this.listenToControls(section);
        this.listenToPointer(gl.canvas);

        // Without a graphics card a large model is slow to draw, so that waits until it is scrolled into view.
        const sizeWatcher = new ResizeObserver(() => this.draw());
        new IntersectionObserver(entries => {
            if (entries.some(entry => entry.isIntersecting)) {
                sizeWatcher.observe(gl.canvas);
            }
        }).observe(gl.canvas);
    }

    addSpans(bar) {
        for (const step of this.data.steps.filter(step => step.outcome)) {
            const span = bar.appendChild(document.createElement("div"));
            span.className = step.outcome;
            span.title = `${step.name}: ${step.outcome}`;
            span.style.left = `${100 * step.start / this.data.duration}%`;
            span.style.width = `${100 * (step.end - step.start) / this.data.duration}%`;
        }
    }

    listenToControls(section) {
        this.slider.addEventListener("input", () => this.seek(this.slider.value));
        this.button.addEventListener("click", () => {
            if (this.nextFrame) {
                this.seek(this.slider.value);
            } else {
                this.play();
            }
        });
        for (const link of document.querySelectorAll(`a[href="#${section.id}"][data-seek]`)) {
            link.addEventListener("click", () => this.seek(link.dataset.seek));
        }
    }

    // The wheel scrolls the page until the reader has taken hold of the model.
    listenToPointer(canvas) {
        const pointers = new Map(); // that are down, with their last events
        let isEngaged = false;
        canvas.addEventListener("pointerdown", event => {
            isEngaged = true;
            pointers.set(event.pointerId, event);
            canvas.setPointerCapture(event.pointerId);
        });
        canvas.addEventListener("lostpointercapture", event => pointers.delete(event.pointerId));
        canvas.addEventListener("pointerleave", () => {
            isEngaged = false;
        });
        canvas.addEventListener("pointermove", event => {
            const last = pointers.get(event.pointerId);
            if (last) {
                this.drag(last, event, [...pointers.values()].find(other => other !== last));
                pointers.set(event.pointerId, event);
            }
        });
        canvas.addEventListener("wheel", event => {
            if (isEngaged) {
                event.preventDefault();
                this.zoom(event.deltaY > 0 ? ZOOM_PER_NOTCH : 1 / ZOOM_PER_NOTCH);
                this.draw();
            }
        }, {passive: false});
    }

    zoom(factor) {
        this.camera.distance *= factor;
    }

    // By shares of the canvas's height.
    pan(across, down) {
        const [right, up] = axesOf(this.camera, this.data.up);
        const span = 2 * HALF_HEIGHT * this.camera.distance;
        this.camera.target = addScaled(addScaled(this.camera.target, right, -across * span), up, down * span);
    }

    // With a second finger down, a drag pinches and moves the model.
    drag(from, to, otherFinger) {
        const camera = this.camera;
        const across = (to.x - from.x) / this.gl.canvas.clientHeight;
        const down = (to.y - from.y) / this.gl.canvas.clientHeight;
        if (otherFinger) {
            const gap = finger => Math.max(Math.hypot(finger.x - otherFinger.x, finger.y - otherFinger.y), 1);
            this.zoom(gap(from) / gap(to));
            this.pan(across / 2, down / 2);
        } else if (to.shiftKey || to.buttons !== LEFT_BUTTON) {
            this.pan(across, down);
        } else {
            camera.yaw -= RADIANS_PER_HEIGHT * across;
            camera.pitch = Math.max(-Math.PI / 2, Math.min(camera.pitch + RADIANS_PER_HEIGHT * down, Math.PI / 2));
        }
        this.draw();
    }

    // This also pauses.
    seek(time) {
        cancelAnimationFrame(this.nextFrame);
        this.nextFrame = 0;
        this.button.textContent = "Play";
        this.slider.value = time;
        this.draw();
    }

    play(until = this.data.duration, pace = this.pace) {
        const from = this.slider.valueAsNumber < this.data.duration - END_MARGIN ? this.slider.valueAsNumber : 0;
        const startClock = performance.now();
        const advance = () => {
            const time = Math.min(from + pace * (performance.now() - startClock) / 1000, until);
            this.seek(time);
            if (time < until) {
                this.button.textContent = "Pause";
                this.nextFrame = requestAnimationFrame(advance);
            }
        };
        advance();
    }

    aimCamera() {
        const {gl, uniforms, camera} = this;
        const canvas = gl.canvas;
        const [width, height] = [canvas.clientWidth, canvas.clientHeight].map(
            side => Math.max(Math.round(side * devicePixelRatio), 1));
        if (canvas.width !== width || canvas.height !== height) {
            Object.assign(canvas, {width, height});
        }
        gl.viewport(0, 0, canvas.width, canvas.height);
        const axes = axesOf(camera, this.data.up);
        gl.uniformMatrix3fv(uniforms.eyeAxes, false, axes.flat());
        gl.uniform3fv(uniforms.eye, addScaled(camera.target, axes[2], camera.distance));
        const aspect = canvas.width / canvas.height;
        gl.uniform3f(uniforms.lens, 1 / (aspect * HALF_HEIGHT), 1 / HALF_HEIGHT, NEAR_PLANE_SHARE * camera.distance);
    }

    drawPart(index, time, look) {
        const {gl, uniforms} = this;
        const part = this.data.parts[index];
        const shape = this.shapes[part.shape];
        const pose = poseAt(this.tracks[index], time);
        gl.bindVertexArray(shape.layout);
        gl.uniform4fv(uniforms.turn, pose.turn);
        gl.uniform3fv(uniforms.place, pose.place);
        gl.uniform3fv(uniforms.colour, part.colour.map(value => value / 255));
        gl.uniform4fv(uniforms.tint, look.tint);
        gl.uniform1f(uniforms.opacity, look.opacity);
        gl.uniform1i(uniforms.isUnlit, Number(Boolean(look.isUnlit)));
        gl.depthMask(look.opacity === 1);
        const indexType = shape.indexBytes === 2 ? gl.UNSIGNED_SHORT : gl.UNSIGNED_INT;
        for (const [mode, indices] of [[gl.TRIANGLES, shape.triangles], [gl.LINES, shape.edges]]) {
            gl.uniform1i(uniforms.isEdge, Number(mode === gl.LINES));
            gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, indices.buffer);
            gl.drawElements(mode, indices.size / shape.indexBytes, indexType, 0);
        }
    }

    // `looks` is by part, and has null for one that is not shown. What is see-through is drawn last.
    drawParts(time, looks) {
        const gl = this.gl;
        this.aimCamera();
        gl.enable(gl.DEPTH_TEST);
        gl.enable(gl.POLYGON_OFFSET_FILL);
        gl.polygonOffset(1, 1);
        gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
        gl.depthMask(true);
        gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
        gl.disable(gl.BLEND);
        for (const isOpaque of [true, false]) {
            looks.forEach((look, index) => {
                if (look && (look.opacity === 1) === isOpaque) {
                    this.drawPart(index, time, look);
                }
            });
            gl.enable(gl.BLEND);
        }

        // Many see-through layers would add up to a wall, so some parts are drawn again over them.
        gl.depthFunc(gl.LEQUAL);
        looks.forEach((look, index) => {
            if (look?.showsThrough) {
                this.drawPart(index, time, {...look, opacity: look.showsThrough});
            }
        });
    }

    stepsAt(time) {
        return this.data.steps.filter(step => step.start <= time + TIME_ROUNDING && time - TIME_ROUNDING <= step.end);
    }

    captionAt(time) {
        return `${time.toFixed(1)} s  ${this.stepsAt(time).map(step => step.name).join(", ")}`;
    }

    looksAt(time) {
        const heldParts = new Set(this.stepsAt(time).flatMap(step => step.parts));
        return this.data.parts.map((part, index) => {
            if (!isPresent(part, time)) {
                return null;
            }
            return heldParts.has(index) ? HELD_LOOK : PLAIN_LOOK;
        });
    }

    draw() {
        const time = this.slider.valueAsNumber;
        this.caption.textContent = this.captionAt(time);
        this.drawParts(time, this.looksAt(time));
    }
}

// Starts a Replay, or a class that extends it, in each of the page's sections that has one.
function startReplays(Kind) {
    for (const section of document.querySelectorAll(".replay")) {
        const gl = section.querySelector("canvas").getContext("webgl2");
        const hint = section.querySelector(".aside");
        if (!gl) {
            hint.textContent = "The 3-D view needs a browser with WebGL 2.";
            continue;
        }
        try {
            new Kind(section, JSON.parse(section.querySelector("script").textContent), gl);
        } catch (failure) {
            hint.textContent = `The 3-D view cannot be shown: ${failure.message}.`;
        }
    }
}
