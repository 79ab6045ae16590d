using System.Text;

namespace Specialized.Testing;

/// <summary>Writes one protobuf message.</summary>
internal sealed class ProtoWriter
{
    private readonly List<byte> _bytes = [];

    public ProtoWriter Integer(int field, long value) => Varint(field << 3).Varint(value);

    public ProtoWriter Float(int field, float value) => Varint((field << 3) | 5).Append(BitConverter.GetBytes(value));

    public ProtoWriter Double(int field, double value) => Varint((field << 3) | 1).Append(BitConverter.GetBytes(value));

    public ProtoWriter Bytes(int field, byte[] value) => Varint((field << 3) | 2).Varint(value.Length).Append(value);

    public ProtoWriter Text(int field, string value) => Bytes(field, Encoding.UTF8.GetBytes(value));

    public ProtoWriter Message(int field, ProtoWriter value) => Bytes(field, value.ToArray());

    public ProtoWriter Each<T>(IEnumerable<T> items, Func<ProtoWriter, T, ProtoWriter> write) => items.Aggregate(this, write);

    public byte[] ToArray() => [.. _bytes];

    private ProtoWriter Varint(long value)
    {
        var rest = (ulong)value;
        for (; rest >= 0x80; rest >>= 7)
        {
            _bytes.Add((byte)(rest | 0x80));
        }

        return Append([(byte)rest]);
    }

    private ProtoWriter Append(byte[] bytes)
    {
        _bytes.AddRange(bytes);
        return this;
    }
}
