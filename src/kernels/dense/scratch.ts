/** This thread's 1.25 MiB for packing. Globals belong to an instance, and each thread has its own instance. */
export let scratch: usize = 0;

export function setPackingBuffer(address: usize): void {
  scratch = address;
}
