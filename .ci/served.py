"""Check that the `planner` command given as the argument serves its page and plans an example."""

import json
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

command = [sys.argv[1], "serve", "--no-browser", "--json"]
with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
    try:
        url = json.loads(server.stdout.readline())["url"]

        def fetch(address, body=None):
            with build_opener(ProxyHandler({})).open(address, body, timeout=120) as response:
                return response.read().decode()

        def ask(**asked):
            lines = fetch(url.replace("/?", "/api?"), json.dumps(asked).encode()).splitlines()
            return {key: x for line in lines for key, x in json.loads(line).items()}

        page = fetch(url)
        assert 'id="command"' in page and "plan.command" in page, "The page or a script is missing"
        opened = ask(action="model", name="textbook")
        assert {"textbook", "schedule-p"} <= set(opened["examples"]), opened
        planned = ask(action="plan", reading=opened["model"]["reading"])
        assert "plan" in planned and "done" in planned, planned
    finally:
        server.terminate()
print("The live page answers.")
