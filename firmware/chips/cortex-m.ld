/* The layout of a Cortex-M image. The build defines flash_origin, ram_origin and ram_size from the board's
 * file, and compares sizes itself, so that it can say by how much a model is too big. */
SECTIONS
{
    .text flash_origin : {
        KEEP(*(.vectors))
        *(.text .text.*)
        *(.rodata .rodata.*)
        . = ALIGN(4);
    }
    data_load = .;

    .data ram_origin : AT(data_load) {
        data_start = .;
        *(.data .data.*)
        . = ALIGN(4);
        data_end = .;
    }

    .bss (NOLOAD) : {
        bss_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(4);
        bss_end = .;
    }

    stack_top = ram_origin + ram_size;

    /DISCARD/ : { *(.ARM.exidx* .comment .stack_sizes) }
}
