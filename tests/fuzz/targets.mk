# For tests/fuzz/run. The library is an archive, so a target links only the parts that it uses.
build = tests/fuzz/build
CLANG ?= clang
flags = -std=c99 -g -O1 -I. -fsanitize=address,undefined -fno-sanitize-recover=all
# gcc defines this, and the allocator looks for it, but older versions of clang do not.
$(build)/core/memory.o: flags += -D__SANITIZE_ADDRESS__
sources = $(wildcard core/*.c core/linalg/*.c problems/format/*.c problems/mesh/*.c)
objects = $(sources:%.c=$(build)/%.o)

$(build)/%/fuzzer: $(build)/tests/fuzz/%.o $(build)/tests/fuzz/fuzz.o $(build)/library.a
	mkdir -p $(@D)
	$(CLANG) $(flags) -fsanitize=fuzzer -o $@ $^ -lm -ldl

$(build)/library.a: $(objects)
	rm -f $@
	$(AR) qcs $@ $^

$(build)/%.o: %.c
	mkdir -p $(@D)
	$(CLANG) $(flags) -fsanitize=fuzzer-no-link -MMD -MP -c -o $@ $<

.SECONDARY:
-include $(objects:.o=.d) $(wildcard $(build)/tests/fuzz/*.d)
