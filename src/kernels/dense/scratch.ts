// Globals belong to an instance, and each thread has its own instance.

/** This thread's 1.25 MiB for packing. */
export let scratch: usize = 0;

/** Columns in the product's register tile, 4 or 5. It changes the speed but no bit of a result. */
export let tileWidth: i32 = 4;

export function configureThread(packingBuffer: usize, width: i32): void {
  scratch = packingBuffer;
  tileWidth = width;
}
