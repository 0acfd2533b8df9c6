/* From reset to main on the nRF51.
 *
 * RAMON and RAMONB: NordicSemiconductor/nrfx at aa83d4d, bsp/stable/mdk/gcc_startup_nrf51.S.
 */
#include <stdint.h>

#define SCB_AIRCR (*(volatile uint32_t *)0xE000ED0C)
#define AIRCR_SYSTEM_RESET 0x05FA0004u

/* From the linker script. */
extern uint32_t stack_top[], data_load[], data_start[], data_end[], bss_start[], bss_end[];

int main(void);
void reset_handler(void);

/* A board that restarts answers the host again, and the host then repeats the recording. */
static void restart(void)
{
    SCB_AIRCR = AIRCR_SYSTEM_RESET;
    for (;;) {
    }
}

__attribute__((used)) static void start(void)
{
    const uint32_t *from = data_load;
    for (volatile uint32_t *to = data_start; to < data_end; to++) {
        *to = *from++;
    }
    for (volatile uint32_t *to = bss_start; to < bss_end; to++) {
        *to = 0;
    }
    main();
    restart();
}

/* Earlier firmware may have left blocks of RAM powered off, so this runs before anything uses the stack. */
__attribute__((naked)) void reset_handler(void)
{
    __asm__("movs r1, #3\n\t"
            "ldr r0, =0x40000524\n\t" /* RAMON: blocks 0 and 1 */
            "str r1, [r0]\n\t"
            "str r1, [r0, #0x30]\n\t" /* RAMONB: blocks 2 and 3 */
            "bl start\n\t"
            ".ltorg");
}

/* Interrupts stay masked, so the table ends with the exceptions that cannot be. */
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void), (*nmi)(void), (*hard_fault)(void);
} VECTORS = {stack_top, reset_handler, restart, restart};
