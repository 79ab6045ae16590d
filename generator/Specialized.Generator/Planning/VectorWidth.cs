namespace Specialized.Generator.Planning;

/// <summary>A vector width, and how much of a computation fits in the registers that come with it.</summary>
/// <param name="Bits">The size of a vector.</param>
/// <param name="Accumulators">The registers that may hold sums, leaving enough for the operands.</param>
internal sealed record VectorWidth(int Bits, int Accumulators)
{
    /// <summary>The addresses that a loop can keep in general registers beside its counters.</summary>
    public const int Pointers = 8;

    /// <summary>AVX-512 has 32 registers.</summary>
    public static VectorWidth Bits512 { get; } = new(512, 24);

    public static VectorWidth Bits256 { get; } = new(256, 12);

    /// <summary>Also serves where there is no vector unit.</summary>
    public static VectorWidth Bits128 { get; } = new(128, 12);

    /// <summary>Widest first.</summary>
    public static VectorWidth[] All { get; } = [Bits512, Bits256, Bits128];

    public int VectorsPerBlock => 512 / Bits;

    public int FloatLanes => Bits / 32;

    /// <summary>
    /// The neurons whose blocks are summed at once.
    /// Past 12, more only costs code: the multiply-add units are already full.
    /// </summary>
    public int BlockTile => Math.Min(12, Accumulators / VectorsPerBlock);
}
