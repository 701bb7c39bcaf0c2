/** Maps the integers of one variable to pixels between `from` and `to`. */
export class Axis {
  private readonly low: number;
  private readonly high: number;

  constructor(
    values: number[],
    private readonly from: number,
    private readonly to: number,
  ) {
    const [least, most] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 0];
    const margin = Math.max(0.5, (most - least) / 80, Math.abs(most) * 1e-12);
    this.low = least - margin;
    this.high = most + margin;
  }

  at(value: number): number {
    return this.from + ((value - this.low) / (this.high - this.low)) * (this.to - this.from);
  }

  /** Round integers, few enough for their labels to fit. */
  ticks(most: number): number[] {
    const least = Math.max(1, (this.high - this.low) / most);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
    const first = Math.ceil(this.low / step);
    return Array.from({ length: Math.floor(this.high / step) - first + 1 }, (_, i) => (first + i) * step);
  }

  /** The pixel borders of the cells around ascending sample values: one more than there are samples. */
  borders(samples: number[]): number[] {
    const half = (i: number) => ((samples[i + 1] ?? NaN) - (samples[i] ?? NaN)) / 2 || 0.5;
    const borders = [
      (samples[0] ?? 0) - half(0),
      ...samples.map((value, i) => value + half(Math.min(i, samples.length - 2))),
    ];
    return borders.map((value) => this.at(Math.min(this.high, Math.max(this.low, value))));
  }
}
