"""Writes rows of city,driver,rider,w,ts from standard input with Confluent's serializers.

Usage: produce.py BROKERS TOPIC REGISTRY_URL

Rows take turns among Protobuf, Avro and JSON Schema, with the schema's id in the prefix and in a header.
"""

import csv
import importlib
import itertools
import json
import sys
import tempfile
from collections.abc import Callable
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from confluent_kafka import Producer
from confluent_kafka.schema_registry import (
    SchemaRegistryClient,
    header_schema_id_serializer,
    prefix_schema_id_serializer,
)
from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.schema_registry.json_schema import JSONSerializer
from confluent_kafka.schema_registry.protobuf import ProtobufSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from grpc_tools import protoc

Row = dict[str, str]
Serialize = Callable[[Row, SerializationContext], Any]
Settings = dict[str, Any]


def record(name: str, **fields: object) -> dict[str, object]:
    return {"type": "record", "name": name, "fields": [{"name": k, "type": v} for k, v in fields.items()]}


def moment(row: Row) -> datetime:
    return datetime.fromtimestamp(int(row["ts"]), UTC)


def compile_messages(folder: str) -> Any:  # noqa: ANN401
    includes = [f"-I{Path(__file__).parent}", f"-I{Path(protoc.__file__).parent / '_proto'}"]
    if protoc.main(["protoc", *includes, f"--python_out={folder}", "rides/party.proto", "rides/offer.proto"]):
        sys.exit("protoc failed")
    sys.path.append(folder)
    return importlib.import_module("rides.offer_pb2").Market


def protobuf(registry: SchemaRegistryClient, settings: Settings) -> tuple[Serialize, Serialize]:
    with tempfile.TemporaryDirectory() as folder:
        market = compile_messages(folder)
    keys, offers = (ProtobufSerializer(kind, registry, settings) for kind in (market.Key, market.Offer))

    def value(row: Row, context: SerializationContext) -> object:
        offer = market.Offer(driver={"id": int(row["driver"])}, rider=row["rider"], w=float(row["w"]), ts=moment(row))
        return offers(offer, context)

    return lambda row, context: keys(market.Key(city=row["city"]), context), value


def avro(registry: SchemaRegistryClient, settings: Settings) -> tuple[Serialize, Serialize]:
    schema = record(
        "Offer",
        driver=record("Party", id="long"),
        rider=["null", "string"],
        w={"type": "bytes", "logicalType": "decimal", "precision": 9, "scale": 2},
        ts={"type": "long", "logicalType": "timestamp-micros"},
    )
    keys, offers = (
        AvroSerializer(registry, json.dumps(s), conf=settings) for s in (record("Key", city="string"), schema)
    )

    def value(row: Row, context: SerializationContext) -> object:
        return offers({**row, "driver": {"id": int(row["driver"])}, "w": Decimal(row["w"]), "ts": moment(row)}, context)

    return keys, value


def json_schema(registry: SchemaRegistryClient, settings: Settings) -> tuple[Serialize, Serialize]:
    keys = JSONSerializer(json.dumps({"title": "Key", "type": "string"}), registry, conf=settings)
    offers = JSONSerializer(json.dumps({"title": "Offer", "type": "object"}), registry, conf=settings)

    def value(row: Row, context: SerializationContext) -> object:
        return offers({**row, "driver": {"id": int(row["driver"])}, "w": float(row["w"])}, context)

    return lambda row, context: keys(row["city"], context), value


def main() -> None:
    brokers, topic, url = sys.argv[1:]
    producer, registry = Producer({"bootstrap.servers": brokers}), SchemaRegistryClient({"url": url})
    serializers = [
        (make.__name__, *make(registry, {"schema.id.serializer": place, "subject.name.strategy.type": "TOPIC"}))
        for make in (protobuf, avro, json_schema)
        for place in (prefix_schema_id_serializer, header_schema_id_serializer)
    ]
    for row, (name, key, value) in zip(csv.DictReader(sys.stdin), itertools.cycle(serializers)):
        headers: Any = [("written-as", name)]
        producer.produce(
            topic,
            key=key(row, SerializationContext(name, MessageField.KEY, headers)),
            value=value(row, SerializationContext(name, MessageField.VALUE, headers)),
            headers=headers,
        )
    if producer.flush(60):
        sys.exit("some records were not written")


if __name__ == "__main__":
    main()
