// What Renode 1.16 lacks for the live path. These are ours, so they are no evidence from outside.
using System.Collections.Generic;
using Antmicro.Renode.Core;
using Antmicro.Renode.Core.Structure;
using Antmicro.Renode.Peripherals.Bus;
using Antmicro.Renode.Peripherals.I2C;

namespace Antmicro.Renode.Peripherals.StandIns
{
    // The nRF52's TWIM. A whole transfer happens as it is started, so it needs no interrupt.
    public class Twim : SimpleContainer<II2CPeripheral>, IDoubleWordPeripheral, IKnownSize
    {
        const long StartTx = 0x008, Stop = 0x014, Stopped = 0x104, Error = 0x124, Shorts = 0x200, Enable = 0x500;
        const long RxPointer = 0x534, RxCount = 0x538, RxAmount = 0x53C, TxPointer = 0x544, TxCount = 0x548;
        const long Address = 0x588;
        const uint Enabled = 6, ReadAfterWriting = 1 << 7, StopAfterWriting = 1 << 9, StopAfterReading = 1 << 12;

        readonly Dictionary<long, uint> registers = new Dictionary<long, uint>();
        readonly IBusController memory;

        public Twim(IMachine machine) : base(machine) { memory = machine.SystemBus; }

        public long Size => 0x1000;

        public override void Reset() => registers.Clear();

        public uint ReadDoubleWord(long offset) => this[offset];

        public void WriteDoubleWord(long offset, uint value)
        {
            registers[offset] = value;
            if (offset == Stop) registers[Stopped] = 1;
            if (offset == StartTx && this[Enable] == Enabled) Transfer();
        }

        uint this[long offset] => registers.TryGetValue(offset, out var value) ? value : 0;

        void Transfer()
        {
            if (!TryGetByAddress((int)this[Address], out var part))
            {
                registers[Error] = 1;
                return;
            }
            part.Write(memory.ReadBytes(this[TxPointer], (int)this[TxCount]));
            var reads = (this[Shorts] & ReadAfterWriting) != 0;
            registers[RxAmount] = reads ? this[RxCount] : 0;
            for (uint i = 0; i < this[RxAmount]; i++) memory.WriteByte(this[RxPointer] + i, part.Read()[0]);
            if ((this[Shorts] & (reads ? StopAfterReading : StopAfterWriting)) != 0)
            {
                part.FinishTransmission();
                registers[Stopped] = 1;
            }
        }
    }

    // Renode's LSM9DS1 forgets the bits that it does not model, such as BDU, which the driver reads back to notice a
    // loss of power. This passes every byte on to the part, and answers in its place for one register.
    public class ReadBack : II2CPeripheral
    {
        readonly II2CPeripheral part;
        readonly byte register;
        byte pointer, kept;

        public ReadBack(II2CPeripheral part, byte register)
        {
            this.part = part;
            this.register = register;
        }

        public void Reset() => kept = 0;

        public void Write(byte[] data)
        {
            pointer = data[0];
            if (pointer == register && data.Length > 1) kept = data[1];
            part.Write(data);
        }

        public byte[] Read(int count = 1) => pointer == register ? new[] { kept } : part.Read(count);

        public void FinishTransmission() => part.FinishTransmission();
    }
}
