namespace Specialized.Formats;

/// <summary>
/// A compact, exact binary form of a graph, which compiled programs embed. Users keep the source that the tool emits,
/// so later releases must read what earlier ones wrote.
/// </summary>
internal static class GraphSerializer
{
    private const int Signature = 0x31475053;

    // Source that a release has written holds these by number. Any other kind is spelled out.
    private static readonly string[] NumberedKinds =
        [ActivationKind.Identity, ActivationKind.Relu, ActivationKind.LeakyRelu, ActivationKind.Sigmoid, ActivationKind.Tanh];

    private enum MapKind : byte
    {
        Dense,
        Sparse,
        Convolution,
    }

    private enum Precision : byte
    {
        Zero,
        Single,
        Double,
    }

    public static byte[] Write(Graph graph)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(Signature);
        WriteAll(writer, graph.Layers, layer => WriteLayer(writer, layer));
        WriteAll(writer, graph.Inputs, tensor => WriteTensor(writer, tensor));
        WriteAll(writer, graph.Outputs, tensor => WriteTensor(writer, tensor));
        writer.Write(graph.EndsInSoftmax);
        WriteAll(writer, graph.Notes, writer.Write);
        writer.Flush();
        return stream.ToArray();
    }

    public static Graph Read(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        if (reader.ReadInt32() != Signature)
        {
            throw new InvalidDataException("The embedded network was written by another version of Specialized. Rebuild the project.");
        }

        return new Graph(ReadAll(reader, ReadLayer))
        {
            Inputs = ReadAll(reader, ReadTensor),
            Outputs = ReadAll(reader, ReadTensor),
            EndsInSoftmax = reader.ReadBoolean(),
            Notes = ReadAll(reader, source => source.ReadString()),
        };
    }

    private static void WriteLayer(BinaryWriter writer, Layer layer)
    {
        writer.Write(layer.Name);
        WriteAll(writer, layer.Terms, term =>
        {
            writer.Write(term.Source);
            WriteMap(writer, term.Map);
        });
        WriteNumbers(writer, layer.Bias);
        WriteActivation(writer, layer.Activation);
        writer.Write(layer.WeightError);
        writer.Write(layer.BiasError is not null);
        if (layer.BiasError is not null)
        {
            WriteNumbers(writer, layer.BiasError);
        }
    }

    private static Layer ReadLayer(BinaryReader reader) => new(
        reader.ReadString(),
        ReadAll(reader, source => new Term(source.ReadInt32(), ReadMap(source))),
        ReadNumbers(reader),
        ReadActivation(reader))
    {
        WeightError = reader.ReadDouble(),
        BiasError = reader.ReadBoolean() ? ReadNumbers(reader) : null,
    };

    private static void WriteActivation(BinaryWriter writer, Activation activation)
    {
        var number = Array.IndexOf(NumberedKinds, activation.Kind);
        writer.Write((sbyte)number);
        writer.Write(activation.Parameter);
        if (number < 0)
        {
            writer.Write(activation.Kind);
            writer.Write((byte)activation.Arity);
        }
    }

    private static Activation ReadActivation(BinaryReader reader)
    {
        var number = reader.ReadSByte();
        var parameter = reader.ReadDouble();
        return number < 0 ? new(reader.ReadString(), parameter, reader.ReadByte()) : new(NumberedKinds[number], parameter);
    }

    private static void WriteMap(BinaryWriter writer, LinearMap map)
    {
        switch (map)
        {
            case DenseMap dense:
                writer.Write((byte)MapKind.Dense);
                writer.Write(dense.Rows);
                writer.Write(dense.Columns);
                WriteNumbers(writer, dense.Weights);
                break;
            case ConvolutionMap { Shape: var shape } convolution:
                writer.Write((byte)MapKind.Convolution);
                WriteIntegers(
                    writer,
                    [shape.InputChannels, shape.OutputChannels, shape.Groups, .. Fields(shape.Height), .. Fields(shape.Width)]);
                WriteNumbers(writer, convolution.Weights);
                break;
            default:
                writer.Write((byte)MapKind.Sparse);
                writer.Write(map.Columns);
                WriteIntegers(writer, map.NonZeros.RowStarts);
                WriteIntegers(writer, map.NonZeros.ColumnIndices);
                WriteNumbers(writer, map.NonZeros.Weights);
                break;
        }

        static int[] Fields(ConvolutionAxis axis) => [axis.Input, axis.Output, axis.Kernel, axis.Stride, axis.PadBefore, axis.Dilation];
    }

    private static LinearMap ReadMap(BinaryReader reader)
    {
        switch ((MapKind)reader.ReadByte())
        {
            case MapKind.Dense:
                return new DenseMap(reader.ReadInt32(), reader.ReadInt32(), ReadNumbers(reader));
            case MapKind.Convolution:
                var fields = ReadIntegers(reader);
                ConvolutionAxis Axis(int at) =>
                    new(fields[at], fields[at + 1], fields[at + 2], fields[at + 3], fields[at + 4], fields[at + 5]);
                return new ConvolutionMap(new ConvolutionShape(fields[0], fields[1], fields[2], Axis(3), Axis(9)), ReadNumbers(reader));
            default:
                return new SparseMap(reader.ReadInt32(), ReadIntegers(reader), ReadIntegers(reader), ReadNumbers(reader));
        }
    }

    private static void WriteTensor(BinaryWriter writer, TensorInfo tensor)
    {
        writer.Write(tensor.Name);
        WriteIntegers(writer, tensor.Shape);
        writer.Write(tensor.ElementType);
    }

    private static TensorInfo ReadTensor(BinaryReader reader) => new(reader.ReadString(), ReadIntegers(reader), reader.ReadString());

    private static void WriteNumbers(BinaryWriter writer, double[] numbers)
    {
        var precision = Precision.Zero;
        foreach (var number in numbers)
        {
            if ((float)number != number)
            {
                precision = Precision.Double;
                break;
            }

            precision = BitConverter.DoubleToInt64Bits(number) == 0 ? precision : Precision.Single;
        }

        writer.Write(numbers.Length);
        writer.Write((byte)precision);
        for (var index = 0; index < numbers.Length && precision != Precision.Zero; index++)
        {
            if (precision == Precision.Single)
            {
                writer.Write((float)numbers[index]);
            }
            else
            {
                writer.Write(numbers[index]);
            }
        }
    }

    private static double[] ReadNumbers(BinaryReader reader)
    {
        var numbers = new double[reader.ReadInt32()];
        var precision = (Precision)reader.ReadByte();
        for (var index = 0; index < numbers.Length && precision != Precision.Zero; index++)
        {
            numbers[index] = precision == Precision.Single ? reader.ReadSingle() : reader.ReadDouble();
        }

        return numbers;
    }

    // Indices mostly step by little, so each is stored as its zigzag-coded difference from the one before, seven bits a byte.
    private static void WriteIntegers(BinaryWriter writer, int[] integers)
    {
        writer.Write(integers.Length);
        var previous = 0;
        foreach (var integer in integers)
        {
            var step = integer - previous;
            var code = (uint)((step << 1) ^ (step >> 31));
            for (; code >= 0x80; code >>= 7)
            {
                writer.Write((byte)(code | 0x80));
            }

            writer.Write((byte)code);
            previous = integer;
        }
    }

    private static int[] ReadIntegers(BinaryReader reader)
    {
        var integers = new int[reader.ReadInt32()];
        var previous = 0;
        for (var index = 0; index < integers.Length; index++)
        {
            var code = 0u;
            for (int shift = 0, next = 0x80; next >= 0x80; shift += 7)
            {
                next = reader.ReadByte();
                code |= (uint)(next & 0x7F) << shift;
            }

            integers[index] = previous += (int)(code >> 1) ^ -(int)(code & 1);
        }

        return integers;
    }

    private static void WriteAll<T>(BinaryWriter writer, T[] items, Action<T> write)
    {
        writer.Write(items.Length);
        Array.ForEach(items, write);
    }

    private static T[] ReadAll<T>(BinaryReader reader, Func<BinaryReader, T> read)
    {
        var items = new T[reader.ReadInt32()];
        for (var index = 0; index < items.Length; index++)
        {
            items[index] = read(reader);
        }

        return items;
    }
}
