// The audit's 3-D view: a Replay whose slider takes the product apart, and which shows the row or the problem that
// was clicked. A scene says what to show for one of those; engine/report/audit_page.c writes them.

const SUBJECT_LOOK = {tint: [0.16, 0.49, 0.88, 1], opacity: 1, showsThrough: 0.7};
const OBSTACLE_TINT = [0.94, 0.55, 0.16, 1];
const TOOL_LOOK = {tint: [0.24, 0.71, 0.39, 1], opacity: 1, showsThrough: 0.5};
const GREY_TINT = [0.8, 0.82, 0.84, 1];
const OBSTACLE_OPACITY = 0.25; // where it would hide the subject
const FAINT_OPACITY = 0.08;

// Play takes this many stages a second, or more if it would otherwise last longer than so many seconds.
const STAGES_PER_SECOND = 1.2;
const LONGEST_PLAY = 45;

const CONTEXT_SHARE = 0.55; // of the product's radius, that is taken in round a part however small it is
const CLICK_TRAVEL = 4; // in pixels; a pointer that goes farther is dragging

class ExplodedView extends Replay {
    constructor(section, data, gl) {
        super(section, data, gl);
        this.pace = Math.max(STAGES_PER_SECOND, data.duration / LONGEST_PLAY);
        this.heatBox = section.querySelector("input[type=checkbox]");
        this.pinchMark = section.querySelector(".pinch");
        this.scene = null;
        this.followsParts = true; // until the reader moves or zooms the camera

        // Only the rows of the table have colours, and each part is in at most one of them.
        this.rowScenes = [];
        data.scenes.forEach((scene, number) => {
            for (const part of scene.colour ? scene.parts : []) {
                this.rowScenes[part] = number;
            }
        });
        this.heatBox.addEventListener("change", () => this.draw());
        section.querySelector(".whole").addEventListener("click", () => this.choose(null, null));
        this.slider.addEventListener("input", () => this.leaveScene());
        this.button.addEventListener("click", () => this.leaveScene());
        this.listenToLists();
        this.listenToClicks(gl.canvas);
    }

    listenToLists() {
        for (const element of document.querySelectorAll("[data-scene], [data-stage]")) {
            const {scene, stage} = element.dataset;
            element.addEventListener("click", () => {
                if (scene) {
                    this.slider.value = 0;
                    this.choose(element, this.data.scenes[scene]);
                } else {
                    this.slider.value = stage;
                    this.choose(element, null);
                    this.play(Number(stage) + 1, STAGES_PER_SECOND);
                }
            });
            element.addEventListener("keydown", event => {
                if (event.key === "Enter" && event.target === element && !element.href) {
                    element.click();
                }
            });
        }
    }

    listenToClicks(canvas) {
        let press = null;
        canvas.addEventListener("pointerdown", event => {
            press = event;
        });
        canvas.addEventListener("click", event => {
            if (press && Math.hypot(event.x - press.x, event.y - press.y) <= CLICK_TRAVEL) {
                const number = this.rowScenes[this.partAt(event.offsetX, event.offsetY)];
                const row = document.querySelector(`tr[data-scene="${number}"]`);
                if (row || !this.scene?.direction) {
                    this.highlight(row, this.data.scenes[number]);
                }
                this.draw();
            }
        });
    }

    // Draws each solid part in a colour that is its number, and reads the pixel back. At an edge the colours are
    // blended, so two pixels must agree.
    partAt(x, y) {
        const gl = this.gl;
        const time = this.slider.valueAsNumber;
        const numberLook = index => ({tint: [(index & 255) / 255, (index >> 8 & 255) / 255, (index >> 16) / 255, 1],
                                      opacity: 1, isUnlit: true});
        this.drawParts(time, this.looksAt(time).map((look, index) => look?.opacity === 1 ? numberLook(index) : null));
        const pixels = new Uint8Array(8);
        gl.readPixels(x * devicePixelRatio, gl.canvas.height - y * devicePixelRatio, 2, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
        const isOnePart = pixels[3] === 255 && [0, 1, 2, 3].every(i => pixels[i] === pixels[4 + i]);
        return isOnePart ? pixels[0] | pixels[1] << 8 | pixels[2] << 16 : -1;
    }

    highlight(element, scene) {
        document.querySelector(".chosen")?.classList.remove("chosen");
        element?.classList.add("chosen");
        this.scene = scene;
    }

    choose(element, scene) {
        this.highlight(element, scene);
        this.followsParts = !scene;
        if (scene?.direction) {
            this.face(scene.direction);
            this.camera.target = scene.target;
            this.camera.distance = scene.radius / HALF_HEIGHT / Math.min(this.aspect(), 1);
        } else if (scene) {
            this.fit(scene.parts, CONTEXT_SHARE * this.data.radius);
        }
        this.seek(this.slider.value);
    }

    // A problem's tool, and what it has taken away, belong to the assembled product.
    leaveScene() {
        if (this.scene?.direction) {
            this.highlight(null, null);
            this.followsParts = true;
            this.draw();
        }
    }

    aspect() {
        return Math.max(this.gl.canvas.clientWidth, 1) / Math.max(this.gl.canvas.clientHeight, 1);
    }

    face(direction) {
        const [right, up, back] = axesOf({yaw: 0, pitch: 0}, this.data.up);
        this.camera.yaw = Math.atan2(dot(direction, right), dot(direction, back));
        this.camera.pitch = Math.asin(dot(direction, up));
    }

    // Takes in a ball round each of some parts, where they are now.
    fit(parts, leastRadius) {
        const balls = parts.map(index => ({
            centre: poseAt(this.tracks[index], this.slider.valueAsNumber).place,
            radius: this.data.shapes[this.data.parts[index].shape].radius}));
        const middleAlong = axis => (balls.reduce((low, ball) => Math.min(low, dot(ball.centre, axis) - ball.radius), Infinity) +
                                     balls.reduce((high, ball) => Math.max(high, dot(ball.centre, axis) + ball.radius), -Infinity)) / 2;
        const axes = axesOf(this.camera, this.data.up);
        const target = axes.reduce((sum, axis) => addScaled(sum, axis, middleAlong(axis)), [0, 0, 0]);
        const distances = balls.map(({centre, radius}) => {
            const [across, up, back] = axes.map(axis => dot(addScaled(centre, target, -1), axis));
            return back + Math.max((Math.abs(across) + radius) / this.aspect(), Math.abs(up) + radius) / HALF_HEIGHT;
        });
        this.camera.target = target;
        this.camera.distance = distances.reduce((a, b) => Math.max(a, b), leastRadius / HALF_HEIGHT);
    }

    zoom(factor) {
        this.followsParts = false;
        super.zoom(factor);
    }

    pan(across, down) {
        this.followsParts = false;
        super.pan(across, down);
    }

    stepsAt(time) {
        const stage = this.data.steps[Math.ceil(time - TIME_ROUNDING) - 1];
        return stage ? [stage] : [];
    }

    captionAt(time) {
        if (this.scene) {
            const hasFirst = this.scene.colour && this.scene.obstacles.length > 0;
            return this.scene.name + (hasFirst ? "\nThe orange parts go first." : "");
        }
        return this.stepsAt(time).map(stage => `Step ${stage.end} of ${this.data.duration}: ${stage.name}`).join();
    }

    // A problem is shown among solid parts, as in its picture. A row's parts may be anywhere, so the rest is faint.
    sceneLooks(time) {
        const {parts, obstacles = [], gone = [], occluders = [], tools = [], direction} = this.scene;
        const hides = index => !direction || occluders.includes(index);
        const looks = this.data.parts.map((part, index) => {
            return isPresent(part, time) ? {tint: GREY_TINT, opacity: hides(index) ? FAINT_OPACITY : 1} : null;
        });
        const paint = (indices, lookOf) => indices.forEach(index => {
            looks[index] = lookOf(index);
        });
        paint(obstacles, index => ({tint: OBSTACLE_TINT, opacity: hides(index) ? OBSTACLE_OPACITY : 1}));
        paint(parts, () => SUBJECT_LOOK);
        paint(gone, () => null);
        paint(tools, () => TOOL_LOOK);
        return looks;
    }

    looksAt(time) {
        if (this.scene) {
            return this.sceneLooks(time);
        }
        return super.looksAt(time).map((look, index) => {
            if (look === HELD_LOOK) {
                return SUBJECT_LOOK;
            }
            if (!look || !this.heatBox.checked) {
                return look;
            }
            const colour = this.data.scenes[this.rowScenes[index]]?.colour;
            return {tint: colour ? [...scaled(colour, 1 / 255), 1] : GREY_TINT, opacity: 1};
        });
    }

    markPinch() {
        const {camera, pinchMark} = this;
        const offset = addScaled(this.scene?.pinch ?? camera.target, camera.target, -1);
        const [across, up, back] = axesOf(camera, this.data.up).map(axis => dot(offset, axis));
        const height = 2 * HALF_HEIGHT * (camera.distance - back);
        pinchMark.hidden = !this.scene?.pinch || height <= 0;
        pinchMark.style.left = `${50 + 100 * across / height / this.aspect()}%`;
        pinchMark.style.top = `${50 - 100 * up / height}%`;
    }

    draw() {
        const presentParts = [...this.data.parts.keys()].filter(index => isPresent(this.data.parts[index], 0));
        if (this.followsParts && presentParts.length > 0) {
            this.fit(presentParts, 0);
        }
        super.draw();
        this.markPinch();
    }
}

// The browser may show the first screen before the model is unpacked.
setTimeout(() => startReplays(ExplodedView));
