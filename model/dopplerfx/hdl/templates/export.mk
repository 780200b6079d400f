IVERILOG ?= iverilog
VVP ?= vvp

.PHONY: test clean

test:
	$(IVERILOG) -g2005 -s @NAME@_tb -o sim.vvp tb/@NAME@_tb.v -f files.f
	$(VVP) -n sim.vvp | tee sim.log
	@grep -q '^PASS' sim.log

clean:
	rm -f sim.vvp sim.log
