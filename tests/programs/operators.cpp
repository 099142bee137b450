// Every form of new and delete, and an exception through one of them.
#include <cstdint>
#include <new>

struct alignas(64) Wide {
    char bytes[64];
};

int main() {
    delete new int;
    delete[] new char[0];
    delete new Wide;
    delete[] new (std::nothrow) Wide[3];
    operator delete(operator new(10, std::align_val_t(128)), std::align_val_t(128));
    volatile std::size_t too_much = SIZE_MAX / 4;
    try {
        delete[] new char[too_much];
    } catch (const std::bad_alloc &) {
        new long;
    }
}
