using System.Text;

namespace Specialized.Formats;

/// <summary>Walks the fields of one protobuf message. Malformed data throws <see cref="InvalidDataException"/>.</summary>
internal sealed class WireReader(byte[] bytes, int position, int end)
{
    private const int Varint = 0;
    private const int Fixed64 = 1;
    private const int Delimited = 2;
    private const int Fixed32 = 5;

    private int _position = position;
    private int _wireType;

    /// <summary>The number of the field that <see cref="Next"/> reached.</summary>
    public int Field { get; private set; }

    public bool Next()
    {
        if (_position >= end)
        {
            return false;
        }

        var tag = ReadVarint();
        (Field, _wireType) = ((int)(tag >> 3), (int)(tag & 7));
        return tag is >= 8 and <= uint.MaxValue ? true : throw Malformed();
    }

    public long Integer() => _wireType == Varint ? ReadVarint() : throw Malformed();

    public float Float() => _wireType == Fixed32 ? BitConverter.ToSingle(bytes, Advance(4)) : throw Malformed();

    public ArraySegment<byte> Bytes()
    {
        var length = _wireType == Delimited ? ReadVarint() : throw Malformed();
        return new ArraySegment<byte>(bytes, Advance(length), (int)length);
    }

    public string Text()
    {
        var segment = Bytes();
        return Encoding.UTF8.GetString(bytes, segment.Offset, segment.Count);
    }

    public WireReader Message()
    {
        var segment = Bytes();
        return new WireReader(bytes, segment.Offset, segment.Offset + segment.Count);
    }

    /// <summary>Reads a repeated integer field, packed or not.</summary>
    public void Integers(List<double> values, bool isUnsigned = false)
    {
        double Value(long bits) => isUnsigned ? (double)(ulong)bits : bits;
        if (_wireType != Delimited)
        {
            Add(values, Value(Integer()));
            return;
        }

        for (var packed = Message(); packed._position < _position;)
        {
            Add(values, Value(packed.ReadVarint()));
        }
    }

    /// <summary>Reads a repeated field of floats or doubles, packed or not.</summary>
    public void Reals(List<double> values, bool isDouble)
    {
        var width = isDouble ? 8 : 4;
        var segment = _wireType == (isDouble ? Fixed64 : Fixed32) ? new ArraySegment<byte>(bytes, Advance(width), width) : Bytes();
        if (segment.Count % width != 0)
        {
            throw Malformed();
        }

        for (var at = segment.Offset; at < segment.Offset + segment.Count; at += width)
        {
            Add(values, isDouble ? BitConverter.ToDouble(bytes, at) : BitConverter.ToSingle(bytes, at));
        }
    }

    public void Skip()
    {
        if (_wireType == Varint)
        {
            ReadVarint();
        }
        else
        {
            Advance(_wireType switch { Fixed64 => 8, Fixed32 => 4, Delimited => ReadVarint(), _ => throw Malformed() });
        }
    }

    private static void Add(List<double> values, double value) => values.Add(values.Count < Limits.Weights
        ? value
        : throw new InvalidDataException($"a list is past the limit of {Limits.Weights} elements"));

    private long ReadVarint()
    {
        var value = 0L;
        for (var shift = 0; shift < 70; shift += 7)
        {
            var next = bytes[Advance(1)];
            value |= (long)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw Malformed();
    }

    private int Advance(long count)
    {
        if (count < 0 || count > end - _position)
        {
            throw new InvalidDataException($"the file is truncated or damaged: a field at byte {_position} runs past the end");
        }

        _position += (int)count;
        return _position - (int)count;
    }

    private InvalidDataException Malformed() => new($"the file is damaged: a field before byte {_position} is not valid ONNX");
}
