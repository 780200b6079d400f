IVERILOG ?= iverilog
VVP ?= vvp

.PHONY: test clean

test:
	$(IVERILOG) -g2005 -s {{ name }}_tb -o sim.vvp tb/{{ name }}_tb.v -f files.f
	$(VVP) -n sim.vvp 2>&1 | tee sim.log
	@if grep -q '^ERROR:' sim.log; then echo 'FAIL: the design reported an error'; exit 1; fi
	@grep -q '^PASS' sim.log

clean:
	rm -f sim.vvp sim.log
