/// A large book is hundreds of thousands of small allocations, which the system's allocator makes
/// slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    fieldbook::run(std::env::args_os())
}
