/** A grid of labels: 0 for an empty cell, and otherwise its piece. */

import { range } from "../common/dom";
import type { Vec } from "../common/payload";
import type { ShapeData } from "./server";

export class Voxels {
  readonly cells: Uint8Array;

  constructor(
    readonly size: Vec,
    digits = "",
  ) {
    const length = size[0] * size[1] * size[2];
    this.cells = Uint8Array.from({ length }, (_, i) => Number.parseInt(digits[i] ?? "0", 36));
  }

  /** The pieces that have a cell, in rising order. */
  get labels(): number[] {
    return [...new Set(this.cells)].filter(Boolean).sort((a, b) => a - b);
  }

  get count(): number {
    return this.cells.reduce((sum, cell) => sum + Math.sign(cell), 0);
  }

  at(x: number, y: number, z: number): number {
    const [width, depth, height] = this.size;
    const inside = Math.min(x, y, z) >= 0 && x < width && y < depth && z < height;
    return inside ? this.cells[(x * depth + y) * height + z] : 0;
  }

  set(x: number, y: number, z: number, label: number): void {
    this.cells[(x * this.size[1] + y) * this.size[2] + z] = label;
  }

  each(visit: (x: number, y: number, z: number) => void): void {
    const [xs, ys, zs] = this.size.map(range);
    for (const x of xs) for (const y of ys) for (const z of zs) visit(x, y, z);
  }

  data(name: string): ShapeData {
    const digits = (digit: (label: number) => string) => Array.from(this.cells, digit).join("");
    const cells = digits((label) => (label ? "1" : "0"));
    return { name, size: this.size, cells, labels: digits((label) => label.toString(36)) };
  }
}

/** The colour of a piece, as CSS. */
export function colourOf(colours: Vec[], label: number): string {
  return `rgb(${colours[label - 1].join()})`;
}
