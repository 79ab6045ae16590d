using System.Globalization;

namespace Specialized.Formats;

/// <summary>Reads the values of constants, whether typed, raw or in an external file.</summary>
internal sealed class TensorDecoder(string file, Func<string, byte[]?>? externalData, GraphBuilder builder)
{
    private const double GreatestExactInteger = 1L << 53;

    private readonly Dictionary<string, byte[]> _files = [];

    public Tensor Decode(OnnxTensor stored)
    {
        try
        {
            if (stored.Type.Width() == 0)
            {
                throw new LoweringException($"the element type {stored.Type.Text()} is not supported");
            }

            var shape = Array.ConvertAll(stored.Extents.ToArray(), Tensor.ToInteger);
            var size = Shapes.Size(shape);
            builder.Spend(size);
            if (stored.SparseValues is { } nonZeros)
            {
                return Scatter(shape, Decode(nonZeros), stored.SparseIndices is { } indices ? Decode(indices).Values.Bias : []);
            }

            var values = (stored.IsExternal ? External(stored, size) : stored.Raw) is { } raw
                ? DecodeRaw(raw, stored.Type, size)
                : DecodeTyped(stored, size);
            return Constant(shape, values, stored.Type);
        }
        catch (LoweringException error) when (stored.Name.Length > 0)
        {
            throw new InputException(file, $"tensor {InputFile.Quote(stored.Name)}", error.Message);
        }
    }

    /// <summary>
    /// A lone infinity passes, since Clip and Pad take one, and so does a mask of −∞. <see cref="NodeContext.Input"/> refuses them.
    /// </summary>
    public static Tensor Constant(int[] shape, double[] values, ElementType type)
    {
        if (values.Length > 1 && Array.IndexOf(values, double.NegativeInfinity) >= 0)
        {
            var finite = Array.ConvertAll(values, value => double.IsNegativeInfinity(value) ? 0 : value);
            return Constant(shape, finite, type).WithMinusInfinities(element => double.IsNegativeInfinity(values[element]));
        }

        foreach (var value in values)
        {
            if (!Rounded.IsFinite(value) && (values.Length > 1 || double.IsNaN(value)))
            {
                throw new LoweringException(double.IsNaN(value) ? "a weight is NaN" : "a weight is infinite");
            }
        }

        var mayHaveRounded = type is ElementType.Int64 or ElementType.UInt64
            && Array.Exists(values, value => Math.Abs(value) >= GreatestExactInteger);
        var errors = mayHaveRounded
            ? Array.ConvertAll(values, value => Math.Abs(value) < GreatestExactInteger ? 0 : Math.Abs(value) * Rounded.Ulp)
            : null;
        return new Tensor(shape, new Affine([], values, errors), type);
    }

    private static Tensor Scatter(int[] shape, Tensor nonZeros, double[] indices)
    {
        var values = new double[Shapes.Size(shape)];
        var extents = indices.Length == nonZeros.Size ? [values.Length] : shape;
        NodeContext.Require(indices.Length == (long)nonZeros.Size * extents.Length, "its indices do not match its values in number");
        var previous = -1;
        for (var entry = 0; entry < nonZeros.Size; entry++)
        {
            var place = 0;
            for (var axis = 0; axis < extents.Length; axis++)
            {
                var index = Tensor.ToInteger(indices[entry * extents.Length + axis]);
                NodeContext.Require(index >= 0 && index < extents[axis], "one of its indices is outside its shape");
                place = place * extents[axis] + index;
            }

            NodeContext.Require(place > previous, "its indices are not in ascending order");
            values[place] = nonZeros.MinusInfinities?[entry] == true ? double.NegativeInfinity : nonZeros.Values.Bias[entry];
            previous = place;
        }

        return Constant(shape, values, nonZeros.Type);
    }

    private static double[] DecodeTyped(OnnxTensor stored, int size) =>
        stored.Numbers.Count != size ? throw new LoweringException($"its shape needs {size} values, but it has {stored.Numbers.Count}")
        : stored.Type is ElementType.Float16 or ElementType.BFloat16
            ? [.. stored.Numbers.Select(bits => Half(Tensor.ToInteger(bits), stored.Type))]
        : [.. stored.Numbers];

    private static double[] DecodeRaw(ArraySegment<byte> raw, ElementType type, int size)
    {
        var (bytes, width) = (raw.Array!, type.Width());
        if (raw.Count != (long)size * width)
        {
            throw new LoweringException($"its shape needs {(long)size * width} bytes, but it has {raw.Count}");
        }

        var values = new double[size];
        if (type == ElementType.Float32)
        {
            var chunk = new float[Math.Min(size, 4096)];
            for (var start = 0; start < size; start += chunk.Length)
            {
                var count = Math.Min(chunk.Length, size - start);
                Buffer.BlockCopy(bytes, raw.Offset + start * width, chunk, 0, count * width);
                Array.Copy(chunk, 0, values, start, count);
            }

            return values;
        }

        for (int index = 0, at = raw.Offset; index < size; index++, at += width)
        {
            values[index] = type switch
            {
                ElementType.Float64 => BitConverter.ToDouble(bytes, at),
                ElementType.Float16 or ElementType.BFloat16 => Half(BitConverter.ToUInt16(bytes, at), type),
                ElementType.Int64 => BitConverter.ToInt64(bytes, at),
                ElementType.Int32 => BitConverter.ToInt32(bytes, at),
                ElementType.UInt64 => BitConverter.ToUInt64(bytes, at),
                ElementType.UInt32 => BitConverter.ToUInt32(bytes, at),
                ElementType.Int16 => BitConverter.ToInt16(bytes, at),
                ElementType.UInt16 => BitConverter.ToUInt16(bytes, at),
                ElementType.Int8 => (sbyte)bytes[at],
                _ => bytes[at],
            };
        }

        return values;
    }

    private static double Half(int bits, ElementType type)
    {
        var fractionBits = type == ElementType.Float16 ? 10 : 7;
        var greatestExponent = (1 << (15 - fractionBits)) - 1;
        var (exponent, fraction) = ((bits >> fractionBits) & greatestExponent, bits & ((1 << fractionBits) - 1));
        var unit = BitConverter.Int64BitsToDouble((1023L + Math.Max(exponent, 1) - greatestExponent / 2 - fractionBits) << 52);
        var magnitude = exponent == greatestExponent
            ? (fraction == 0 ? double.PositiveInfinity : double.NaN)
            : (fraction + (exponent == 0 ? 0 : 1 << fractionBits)) * unit;
        return (bits & 0x8000) == 0 ? magnitude : -magnitude;
    }

    private ArraySegment<byte> External(OnnxTensor stored, int size)
    {
        var location = ExternalData.Location(file, stored);
        if (!_files.TryGetValue(location, out var bytes))
        {
            bytes = externalData?.Invoke(location)
                ?? throw new LoweringException($"its data file {InputFile.Quote(location)} is missing; it belongs beside the model");
            InputFile.RefuseLfsPointer($"{file}, external data {InputFile.Quote(location)}", bytes);
            _files[location] = bytes;
        }

        long Number(string key, long fallback) => !stored.External.TryGetValue(key, out var text) ? fallback
            : long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number
            : throw new LoweringException($"the {key} of its external data, {InputFile.Quote(text)}, is not a count of bytes");
        var offset = Number("offset", 0);
        var length = Number("length", 0) is > 0 and var given ? given : (long)size * stored.Type.Width();
        return offset <= bytes.Length && length <= bytes.Length - offset
            ? new ArraySegment<byte>(bytes, (int)offset, (int)length)
            : throw new LoweringException($"its data file {InputFile.Quote(location)} is truncated: it has only {bytes.Length} bytes");
    }
}
