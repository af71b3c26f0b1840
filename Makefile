# Each target is a function in tasks/commands.py, and installs what it needs in .venv.
# Without make, run `python make.py TARGET`.

# Any recent Python starts make.py, which then takes PYTHON or finds a supported one.
STARTER := $(shell for p in python3 python python3.11 python3.12 python3.13 python3.14 \
	py "$(PYTHON)" .venv/bin/python; do \
	"$$p" -c '(x := 1)' </dev/null >/dev/null 2>&1 && echo "$$p" && break; done)
MISSING = $(error This needs Python. Install Python 3.13 (python.org/downloads) and try again)
RUN = @exec "$(or $(STARTER),$(MISSING))" make.py $@

.PHONY: book serve test quick lint lab assign grade mark pdf bench refresh record \
	install wheels clean

book:
	$(RUN)

serve:
	$(RUN) $(PORT)

test:
	$(RUN)

quick:
	$(RUN)

lint:
	$(RUN)

lab:
	$(RUN)

assign:
	$(RUN)

grade:
	$(RUN) $(if $(SUBMISSIONS),"$(SUBMISSIONS)") $(OPTIONS)

mark:
	$(RUN) $(OPTIONS)

pdf:
	$(RUN)

bench:
	$(RUN)

refresh:
	$(RUN) $(NOTEBOOKS)

record:
	$(RUN) "$(COMMIT)"

install:
	$(RUN)

wheels:
	$(RUN)

clean:
	$(RUN)
