/** Draws any number of parts by GPU instancing, with two draw calls for each design. */

import {
  Box3,
  BufferAttribute,
  type BufferGeometry,
  DoubleSide,
  Group,
  InstancedBufferAttribute,
  InstancedBufferGeometry,
  LineSegments,
  Matrix4,
  Mesh,
  ShaderMaterial,
  type Vector3,
} from "three";
import { outlineOf, surfaceOf } from "../common/geometry";
import { bytes, floats, type ManualData, type MeshData, type PartRange } from "../common/payload";

/** How a part is drawn. The numbers are those that the shaders test for. */
export const Emphasis = {
  plain: 0,
  earlier: 1,
  fresh: 2,
  absent: 3,
  outlined: -1,
  blocking: -2,
} as const;
export type Emphasis = (typeof Emphasis)[keyof typeof Emphasis];

const IDENTITY = new Matrix4().elements;

const VERTEX = `
  attribute mat4 placement;
  attribute vec4 tint, state, paint; // state is an offset and an emphasis
  varying vec3 seen;
  flat varying vec4 colour;
  flat varying float emphasis;
  void main() {
    vec4 point = modelViewMatrix * (placement * vec4(position, 1.0) + vec4(state.xyz, 0.0));
    seen = point.xyz;
    emphasis = state.w;
    #ifdef PAINTED
      colour = paint.a > 0.0 ? paint : tint;
    #else
      colour = tint;
    #endif
    bool hidden = emphasis > 2.5;
    #ifndef LINES
      hidden = hidden || emphasis == -1.0;
    #endif
    if (emphasis == -2.0) colour = vec4(0.95, 0.16, 0.1, 1.0);
    gl_Position = hidden ? vec4(2.0, 2.0, 2.0, 1.0) : projectionMatrix * point;
  }`;

// Normals come from the screen, since brick meshes are wound either way and may be mirrored.
const FRAGMENT = `
  varying vec3 seen;
  flat varying vec4 colour;
  flat varying float emphasis;
  void main() {
    #ifdef LINES
      float light = dot(colour.rgb, vec3(0.3, 0.59, 0.11));
      gl_FragColor = vec4(light < 0.2 ? vec3(0.52) : colour.rgb * 0.3, 1.0);
      if (emphasis > 1.5) gl_FragColor.rgb = light < 0.45 ? vec3(1.0, 0.85, 0.1) : vec3(0.0);
      if (emphasis == -1.0) gl_FragColor.rgb = vec3(0.6, 0.67, 0.77);
    #else
      // Every other pixel, so that the part behind shows through.
      if (emphasis == -2.0 && mod(floor(gl_FragCoord.x) + floor(gl_FragCoord.y), 2.0) < 1.0) discard;
      vec3 normal = normalize(cross(dFdx(seen), dFdy(seen)));
      float lit = 0.5 + 0.5 * dot(normal, normalize(vec3(-0.4, 0.8, 0.55)));
      gl_FragColor = vec4(colour.rgb * (0.42 + 0.62 * lit) + 0.09 * lit * lit, colour.a);
    #endif
    if (emphasis == 1.0) gl_FragColor.rgb = mix(gl_FragColor.rgb, vec3(0.9, 0.93, 0.96), 0.1);
  }`;

interface Design {
  surface: BufferGeometry;
  outline: BufferGeometry;
  box: Box3;
}

function designOf(mesh: MeshData): Design {
  let surface = surfaceOf(mesh);
  const outline = outlineOf(mesh, surface);
  if (mesh.colours !== null) {
    const faces = new Uint32Array(bytes(mesh.colours).buffer);
    const corners = Uint32Array.from({ length: 3 * faces.length }, (_, i) => faces[(i / 3) | 0]);
    surface = surface.toNonIndexed();
    surface.setAttribute("paint", new BufferAttribute(new Uint8Array(corners.buffer), 4, true));
  }
  const box = new Box3().setFromBufferAttribute(surface.attributes.position as BufferAttribute);
  return { surface, outline, box };
}

/** The opaque, or the clear, parts of one design. */
class Batch extends Group {
  used = 0;
  readonly placement: InstancedBufferAttribute;
  readonly tint: InstancedBufferAttribute;
  readonly state: InstancedBufferAttribute;
  private readonly geometries: InstancedBufferGeometry[];

  constructor({ surface, outline }: Design, capacity: number, clear: boolean) {
    super();
    this.placement = new InstancedBufferAttribute(new Float32Array(16 * capacity), 16);
    this.tint = new InstancedBufferAttribute(new Uint8Array(4 * capacity), 4, true);
    this.state = new InstancedBufferAttribute(new Float32Array(4 * capacity), 4);
    const { placement, tint, state } = this;
    this.geometries = [surface, outline].map(({ index, attributes }) =>
      Object.assign(new InstancedBufferGeometry(), {
        index,
        attributes: { ...attributes, placement, tint, state },
      }),
    );
    const shaders = { vertexShader: VERTEX, fragmentShader: FRAGMENT };
    const faces = new ShaderMaterial({
      ...shaders,
      defines: { PAINTED: surface.hasAttribute("paint") },
      side: DoubleSide,
      transparent: clear,
      depthWrite: !clear,
      polygonOffset: true,
      polygonOffsetFactor: 1,
      polygonOffsetUnits: 1,
    });
    const lines = new ShaderMaterial({ ...shaders, defines: { LINES: true } });
    this.add(new Mesh(this.geometries[0], faces), new LineSegments(this.geometries[1], lines));
    for (const child of this.children) child.frustumCulled = false;
  }

  upload(): void {
    this.visible = this.used > 0;
    for (const geometry of this.geometries) geometry.instanceCount = this.used;
    for (const each of [this.placement, this.tint, this.state]) each.needsUpdate = true;
  }
}

export class Batches extends Group {
  /** Each part's bounds in its finished place. Empty for a part without a mesh. */
  readonly boxes: Box3[];
  private readonly transforms: Float32Array;
  private readonly designs: Design[];
  private readonly batchOf: (Batch | undefined)[] = [];
  private readonly slots: number[] = [];

  constructor(private readonly manual: ManualData) {
    super();
    this.transforms = floats(manual.transforms);
    this.designs = manual.meshes.map(designOf);
    const members = new Map<number, number[]>();
    this.boxes = manual.parts.map(({ mesh, rgba }, part) => {
      if (mesh === null) return new Box3();
      const key = 2 * mesh + Number(rgba[3] < 255);
      if (!members.get(key)?.push(part)) members.set(key, [part]);
      const matrix = new Matrix4().fromArray(this.transforms, 16 * part);
      return this.designs[mesh].box.clone().applyMatrix4(matrix);
    });
    for (const [key, parts] of members) {
      const batch = new Batch(this.designs[key >> 1], parts.length, key % 2 === 1);
      for (const part of parts) this.batchOf[part] = batch;
      this.add(batch);
    }
  }

  bounds({ start, end }: PartRange): Box3 {
    return this.boxes.slice(start, end).reduce((all, box) => all.union(box), new Box3());
  }

  /** A design's bounds in its own coordinates. */
  ownBounds(mesh: number): Box3 {
    return this.designs[mesh].box;
  }

  /** Shows these parts alone: in their finished places, or unless `placed`, at the origin. */
  show({ start, end }: PartRange, emphasis: Emphasis, placed = true): void {
    const batches = this.children as Batch[];
    for (const batch of batches) batch.used = 0;
    for (let part = start; part < end; part++) {
      const batch = this.batchOf[part];
      if (!batch) continue;
      const slot = batch.used++;
      this.slots[part] = slot;
      const matrix = placed ? this.transforms.subarray(16 * part, 16 * part + 16) : IDENTITY;
      batch.placement.set(matrix, 16 * slot);
      batch.tint.set(this.manual.parts[part].rgba, 4 * slot);
      batch.state.setXYZW(slot, 0, 0, 0, emphasis);
    }
    for (const batch of batches) batch.upload();
  }

  /** Gives one of the parts on show a rigid motion, which comes before its offset. */
  pose(part: number, motion: Matrix4): void {
    const placement = this.batchOf[part]?.placement;
    const matrix = new Matrix4().fromArray(this.transforms, 16 * part).premultiply(motion);
    if (placement) placement.set(matrix.elements, 16 * this.slots[part]).needsUpdate = true;
  }

  /** Moves one of the parts on show. */
  offset(part: number, { x, y, z }: Vector3, emphasis: Emphasis): void {
    const state = this.batchOf[part]?.state;
    if (state) state.setXYZW(this.slots[part], x, y, z, emphasis).needsUpdate = true;
  }
}
