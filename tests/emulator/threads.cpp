/* Kernel launches. Blocks run one after another. A block's threads are fibers, each of which runs on to its
 * next barrier before another moves at all: the order that most readily exposes a missing barrier. */
#include "threads.h"

#include "cuda/kernels.h"
#include "device.h"

#include <boost/context/fiber.hpp>
#include <cstdlib>
#include <vector>

uint3 threadIdx, blockIdx;
dim3 gridDim;
long blocks_begun;

namespace {
using boost::context::fiber;
using kernel = void (*)(kernel_argument);

/* Stacks are used again from block to block. */
struct reused_stack {
    static const size_t size = 1 << 18;
    unsigned thread;

    boost::context::stack_context allocate() const {
        static std::vector<char> stacks(THREADS * size);
        boost::context::stack_context stack;
        stack.size = size;
        stack.sp = stacks.data() + (thread + 1) * size;
        return stack;
    }
    void deallocate(boost::context::stack_context &) const {}
};

fiber scheduler;

void run_block(kernel function, const kernel_argument &argument, unsigned count) {
    static const bool reverse = getenv("ACGP_EMULATOR_REVERSE");
    std::vector<fiber> threads(count);
    blocks_begun++;
    for (unsigned t = 0; t < count; t++)
        threads[t] = fiber(std::allocator_arg, reused_stack{t}, [&](fiber &&caller) {
            scheduler = std::move(caller);
            function(argument);
            return std::move(scheduler);
        });
    for (unsigned waiting = count; waiting;) {
        waiting = 0;
        for (unsigned turn = 0; turn < count; turn++) {
            threadIdx = {reverse ? count - 1 - turn : turn, 0, 0};
            fiber &thread = threads[threadIdx.x];
            thread = std::move(thread).resume();
            waiting += static_cast<bool>(thread);
        }
        require(waiting == 0 || waiting == count, "only some threads of a block reached a barrier");
    }
}
} // namespace

void __syncthreads() {
    scheduler = std::move(scheduler).resume();
}

cudaError_t cudaLaunchKernel(const void *function, dim3 grid, dim3 threads, void **arguments, size_t shared,
                             cudaStream_t stream) {
    require(grid.x >= 1 && grid.x <= 0x7fffffff && grid.y >= 1 && grid.y <= 65535 && grid.z >= 1 &&
                grid.z <= 65535,
            "the grid is out of range");
    require(threads.x >= 1 && threads.x <= THREADS && threads.y * threads.z == 1 && !shared,
            "that shape of block is not emulated");
    if (injected_failure())
        return cudaErrorLaunchOutOfResources;
    emulator_count.launches++;
    kernel_argument argument = *static_cast<kernel_argument *>(arguments[0]);
    enqueue(stream, [=] {
        gridDim = grid;
        for (blockIdx.z = 0; blockIdx.z < grid.z; blockIdx.z++)
            for (blockIdx.y = 0; blockIdx.y < grid.y; blockIdx.y++)
                for (blockIdx.x = 0; blockIdx.x < grid.x; blockIdx.x++)
                    run_block(reinterpret_cast<kernel>(const_cast<void *>(function)), argument, threads.x);
    });
    return cudaSuccess;
}
