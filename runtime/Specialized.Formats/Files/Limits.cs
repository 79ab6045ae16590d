namespace Specialized.Formats;

/// <summary>What the readers refuse, before they allocate for it. docs/formats.md states the same figures.</summary>
internal static class Limits
{
    /// <summary>The bytes of a file, packed or unpacked.</summary>
    public const int FileBytes = 1_000_000_000;

    /// <summary>The elements of a constant tensor, and the weights of one linear map.</summary>
    public const int Weights = 1 << 27;

    /// <summary>The elements of a tensor that depends on the input, or of a constant that is computed from smaller ones.</summary>
    public const int Neurons = 1 << 24;

    /// <summary>The numbers computed while one network is read, so that a small file cannot ask for unbounded work.</summary>
    public const long NetworkNumbers = 1 << 29;

    public const int Nodes = 1_000_000;

    public const int Rank = 16;

    /// <summary>The nesting of a property, which keeps recursion over a <see cref="Formula"/> within a small stack.</summary>
    public const int Nesting = 200;

    /// <summary>The characters of a number. The longest exact expansion of a double has 1,077.</summary>
    public const int NumberLength = 1200;

    public const int Exponent = 1200;

    /// <summary>The bits of a numerator or denominator that arithmetic in a property may reach.</summary>
    public const int NumberBits = 16384;
}
