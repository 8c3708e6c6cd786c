/* LLVM's static constructors register its options at every start. Their code lies all over its 20 MB, and
   gathering it here spares the pages in between. */
SECTIONS {
  .text.startup : {
    *(.text.startup .text.startup.* .text._ZN4llvm2cl* .text._ZNK4llvm2cl*)
    *libLLVMSupport.a:*(.text .text.*)
  }
} INSERT BEFORE .text;
