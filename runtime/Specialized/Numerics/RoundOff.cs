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

    /// <summary>The unit round-off of a float32.</summary>
    public const double FloatUnit = 1.0 / (1 << 24);

    /// <summary>The least normal float32, which covers the underflow of one operation.</summary>
    public const double FloatFloor = 1.1754943508222875e-38;

    /// <summary>A float32 result may overflow from this magnitude on.</summary>
    public const double FloatCeiling = float.MaxValue / 4.0;
}
