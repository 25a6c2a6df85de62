MEMORY {
    FLASH (rx) : ORIGIN = 0, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 4M
}
ENTRY(reset)
SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text .text.* .rodata .rodata.*) } >FLASH
    .data : { data_start = .; *(.data .data.*) data_end = .; } >RAM AT>FLASH
    .bss : { bss_start = .; *(.bss .bss.* COMMON) bss_end = .; } >RAM
    /DISCARD/ : { *(.ARM.exidx* .ARM.extab*) }
    data_image = LOADADDR(.data);
    stack_top = ORIGIN(RAM) + LENGTH(RAM);
}
