using System.Globalization;
using Specialized.Generator.Planning;

namespace Specialized.Generator.Emission;

/// <summary>Vectors of floats or doubles at one width, and the C# for their operations.</summary>
internal sealed record VectorType(VectorWidth Width, bool IsFloat)
{
    public string Scalar => IsFloat ? "float" : "double";

    /// <summary>The static class of operations.</summary>
    public string Api => $"Vector{Width.Bits}";

    public string Name => $"{Api}<{Scalar}>";

    public string Zero => $"{Name}.Zero";

    public int Lanes => Width.Bits / (IsFloat ? 32 : 64);

    public int BlockLanes => IsFloat ? 16 : 8;

    /// <summary>An emitted struct whose fields are neighbouring vectors.</summary>
    public string ViewType => IsFloat ? "Floats" : "Doubles";

    public string BlockSignature =>
        $"public override void Block(ref {Scalar} weights, ref {Scalar} source, ref {Scalar} result, bool add)";

    public string PointParameters =>
        $"ref {Scalar} weights, ref {Scalar} source, ref {Scalar} start, ref {Scalar} result";

    /// <summary>
    /// The contract has points in double only; the float kernel serves the network's own one-input pass.
    /// </summary>
    public string PointSignature => $"public {(IsFloat ? "" : "override ")}void Point({PointParameters})";

    public static VectorType[] Both(VectorWidth width) => [new(width, IsFloat: true), new(width, IsFloat: false)];

    /// <summary>The element at an offset from a ref.</summary>
    public static string At(string origin, int offset) => offset == 0 ? origin : At(origin, $"{offset}");

    public static string At(string origin, string offset) => $"Unsafe.Add(ref {origin}, {offset})";

    /// <summary>One vector of a <see cref="View"/>, to read or to assign.</summary>
    public static string Field(string view, int vector) => $"{view}.V{vector}";

    public static string[] Fields(string view, int vectors) =>
        [.. Enumerable.Range(0, vectors).Select(vector => Field(view, vector))];

    /// <summary>Declares a view of the vectors that start at an element. They need not be aligned.</summary>
    public string View(string name, string element) =>
        $"ref var {name} = ref Unsafe.As<{Scalar}, {ViewType}>(ref {element});";

    public string Literal(double value) => IsFloat
        ? ((float)value).ToString("G9", CultureInfo.InvariantCulture) + "f"
        : value.ToString("G17", CultureInfo.InvariantCulture) + "d";

    public string Broadcast(string value) => $"{Api}.Create({value})";

    public string Load(string origin, int offset) => $"{Api}.LoadUnsafe({Place(origin, offset)})";

    public string Store(string value, string origin, int offset) =>
        $"{Api}.StoreUnsafe({value}, {Place(origin, offset)});";

    public string MultiplyAdd(string left, string right, string sum) =>
        $"{sum} = {Api}.MultiplyAddEstimate({left}, {right}, {sum});";

    /// <summary>The loads of so many consecutive vectors.</summary>
    public string[] Loads(string origin, int vectors, int offset = 0) =>
        [.. Enumerable.Range(0, vectors).Select(vector => Load(origin, offset + vector * Lanes))];

    public string[] LoadBlock(string origin, int offset = 0) => Loads(origin, Width.VectorsPerBlock, offset);

    private static string Place(string origin, int offset) => offset == 0 ? $"ref {origin}" : $"ref {origin}, {offset}";
}
