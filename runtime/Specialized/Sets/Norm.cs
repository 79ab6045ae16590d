namespace Specialized;

/// <summary>How the distance between two inputs is measured.</summary>
public enum Norm
{
    /// <summary>ℓ∞: the largest difference on any axis.</summary>
    Infinity,

    /// <summary>ℓ1: the sum of the differences.</summary>
    L1,

    /// <summary>ℓ2: the Euclidean distance.</summary>
    L2,
}
