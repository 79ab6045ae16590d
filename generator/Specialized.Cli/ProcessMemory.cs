namespace Specialized.Cli;

/// <summary>Has the collector refuse any allocation past the memory limit, so that reading and compiling keep to it too.</summary>
internal static class ProcessMemory
{
    public static void Limit(long? bytes)
    {
        // The default is a share of what is available, which the collector would from now on take to be the limit.
        var usual = Budget.DefaultMemoryLimit;
        AppContext.SetData("GCHeapHardLimit", (ulong)Math.Min(bytes ?? usual, usual / 3 * 4));
        GC.RefreshMemoryLimit();
    }
}
