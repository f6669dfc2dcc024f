// Substitution through one panel. `y` is indexed by variable; `z` holds D⁻¹L⁻¹b for this panel's pivots.
import { Panel, stripsOffset, triangleOffset } from './panel';
import { at, minus, plus, read, times, write } from './scalar';
import { subtractStrips, subtractStripsTransposed } from './strips';

export function forwardPanel<T, V>(panel: Panel, record: usize, y: usize, z: usize, x: usize): void {
  const width: i32 = panel.width;
  const height = panel.height;
  let entry = record + triangleOffset(width, height);
  for (let i = 0; i < width; i++) {
    let value = read<V>(y, read<i32>(record, i));
    for (let j = 0; j < i; j++, entry += sizeof<T>())
      value = minus<V>(value, times<T, V>(load<T>(entry), read<V>(x, j)));
    write<V>(x, i, value);
  }
  for (let i = 0; i < width; i++) write<V>(z, i, times<T, V>(read<T>(entry, i), read<V>(x, i)));
  if (panel.hasPairs) {
    for (let i = 0; i + 1 < width; i++) {
      const coupling = read<T>(entry, width + i);
      write<V>(z, i, plus<V>(read<V>(z, i), times<T, V>(coupling, read<V>(x, i + 1))));
      write<V>(z, i + 1, plus<V>(read<V>(z, i + 1), times<T, V>(coupling, read<V>(x, i))));
    }
  }
  const strips = record + stripsOffset<T>(width, height, panel.hasPairs);
  subtractStrips<T, V>(width, height, strips, at<i32>(record, width), x, y);
}

export function backwardPanel<T, V>(panel: Panel, record: usize, y: usize, z: usize, x: usize): void {
  const width: i32 = panel.width;
  const height = panel.height;
  for (let i = 0; i < width; i++) write<V>(x, i, read<V>(z, i));
  const strips = record + stripsOffset<T>(width, height, panel.hasPairs);
  subtractStripsTransposed<T, V>(width, height, strips, at<i32>(record, width), x, y);
  let entry = at<T>(record + triangleOffset(width, height), (width * (width - 1)) >> 1);
  for (let i = width - 1; i >= 0; i--) {
    const value = read<V>(x, i);
    write<V>(y, read<i32>(record, i), value);
    for (let j = i - 1; j >= 0; j--) {
      entry -= sizeof<T>();
      write<V>(x, j, minus<V>(read<V>(x, j), times<T, V>(load<T>(entry), value)));
    }
  }
}
