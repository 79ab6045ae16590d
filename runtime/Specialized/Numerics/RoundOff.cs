namespace Specialized.Numerics;

/// <summary>The limits of double precision that every bound allows for.</summary>
internal static class RoundOff
{
    /// <summary>The unit round-off of a double.</summary>
    public const double Unit = 1.0 / (1L << 53);

    /// <summary>Covers all underflow in a pass, while no magnitude exceeds <see cref="Ceiling"/>.</summary>
    public const double Floor = 1e-180;

    /// <summary>Bounds beyond this magnitude are not used.</summary>
    public const double Ceiling = 1e100;
}
