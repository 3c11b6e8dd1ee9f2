"""A visitor that speaks the page's protocol and paints nothing, so that it leaves the cores to the server."""

import asyncio
import json
import re
import time

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

_ROW = re.compile(r"</span>(S-APG|S-PG|Subgradient)</td><td>([^<]*)</td><td>[^<]*</td><td>([^<]*)</td>")


class LightClient:
    async def open(self, address):
        page = (await AsyncHTTPClient(max_clients=200).fetch(address, request_timeout=600)).body.decode()
        token = re.search(r'"token":"([^"]+)"', page)[1]
        request = HTTPRequest(f"ws{address[4:]}/ws", connect_timeout=600, request_timeout=600)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        self._ids, self._count, self.rows, self._news = {}, 0, {}, asyncio.Event()
        await self._receive()
        self._send("PULL-DOC-REQ", {})
        while (message := await self._receive())[0] != "PULL-DOC-REPLY":
            pass
        self._find(json.loads(message[1]))
        self._announce("document_ready")
        self._listening = asyncio.create_task(self._listen())

    def set_volume(self, value):
        self.rows = {}
        if "volume" not in self._ids:  # the release before the widgets, for the comparison
            self._tell("controls", ["volume_limit", value])
            return
        change = {"kind": "ModelChanged", "model": {"id": self._ids["volume"]}, "attr": "value", "new": str(value)}
        self._send("PATCH-DOC", {"events": [change]})

    async def until(self, condition):
        """The time at which the status table, as {method: (objective, iteration)}, meets the condition."""
        while not condition(self.rows):
            await asyncio.wait_for(self._news.wait(), 300)
            self._news.clear()
        return time.monotonic()

    def close(self):
        self._listening.cancel()
        self._socket.close()

    async def _listen(self):
        while True:
            kind, text = await self._receive()
            for event in json.loads(text)["events"] if kind == "PATCH-DOC" else ():
                if event.get("attr") == "sent":
                    self._tell("line", {"type": "map", "entries": [["seen", event["new"]]]})
                elif event.get("attr") == "text" and "Proven gap" in str(event["new"]):
                    table = _ROW.findall(event["new"].replace("&lt;", "<").replace("&gt;", ">").replace(",", ""))
                    self.rows = {name: (float(value), int(k)) for name, value, k in table if value}
                    self._news.set()

    async def _receive(self):
        header, _, content = [await self._socket.read_message() for _ in range(3)]
        header = json.loads(header)
        for _ in range(2 * header.get("num_buffers", 0)):
            await self._socket.read_message()
        return header["msgtype"], content

    def _tell(self, component, message):
        self._announce("data_event", model={"id": self._ids[component]}, data=message)

    def _announce(self, name, **values):
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        self._send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]})

    def _send(self, kind, content):
        self._count += 1
        for part in ({"msgid": str(self._count), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _find(self, node):
        if isinstance(node, dict):
            attributes = node.get("attributes", {})
            if attributes.get("class_name") == "BrowserLine":
                self._ids["line"] = node["id"]
            elif str(node.get("name")).endswith("TextInput") and attributes.get("title", "").startswith("Volume limit"):
                self._ids["volume"] = node["id"]
            elif "class_name" in attributes and "volume_limit" in str(attributes["data"]):
                self._ids["controls"] = node["id"]
        for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
            self._find(child)
