// The AssemblyScript entry. Kernels allocate nothing and keep no state in memory: Workspace owns every address.
export * from './dense/product';
export * from './dense/vector';
export * from './dense/matrix-vector';
