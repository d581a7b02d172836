/* A libcuda.so.1 that loads, and has nothing in it. */
const int emulated_driver = 1;
